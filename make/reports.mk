# What the slow tests of reports and exports need, and the README's picture.
ODD_PAGES = $(BUILD)/tests/report/odd_pages
# Generated from the Terraform providers' own schemas. Tests read them unpacked only in memory.
PROVIDER_BINDINGS = cdktf-cdktf-provider-aws==21.22.1 cdktf-cdktf-provider-google==16.12.1 \
	cdktf-cdktf-provider-azurerm==14.23.1

.PHONY: screenshot

$(ODD_PAGES): %: %.o $(BUILD)/libstowage.a
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/provider-bindings/ready: make/reports.mk | $(VENV)/ready
	@rm -rf $(@D)
	$(VENV)/bin/pip download --quiet --no-deps --dest $(@D) $(PROVIDER_BINDINGS)
	@touch $@

test-slow: $(ODD_PAGES) $(BUILD)/provider-bindings/ready

screenshot: all
	STOWAGE=$(BUILD)/stowage sh scripts/screenshot.sh docs/report.png
