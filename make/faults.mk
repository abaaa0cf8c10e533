# What the tests in tests/faults need.
SABOTEUR = $(BUILD)/tests/faults/saboteur.so

.PHONY: thread-sanitized

# Without CFLAGS, which may name a sanitizer: that has an allocator of its own.
$(SABOTEUR): tests/faults/saboteur.c
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(WARNINGS) -O2 -U_FORTIFY_SOURCE -shared -fPIC -o $@ $< -ldl

thread-sanitized:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/threads CFLAGS='-O1 -g -fsanitize=thread' all

run-quick-tests: $(SABOTEUR)
test-slow: $(SABOTEUR) thread-sanitized
