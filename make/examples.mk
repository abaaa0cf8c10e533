# The list of bundled traces: workloads/examples/NAME_trace.c defines stow_NAME_trace.
BUNDLED_TRACES := $(sort $(basename $(notdir $(wildcard workloads/examples/*_trace.c))))

$(BUILD)/libstowage.a: $(BUILD)/bundled_traces.o

$(BUILD)/bundled_traces.c: workloads/examples make/examples.mk
	@mkdir -p $(@D)
	@{ echo '#include "workloads/examples/traces.h"'; \
	  printf 'extern const struct stow_bundled_trace stow_%s;\n' $(BUNDLED_TRACES); \
	  echo 'const struct stow_bundled_trace *const stow_bundled_traces[] = {'; \
	  printf '    &stow_%s,\n' $(BUNDLED_TRACES); \
	  echo '    NULL};'; } > $@

$(BUILD)/bundled_traces.o: $(BUILD)/bundled_traces.c workloads/examples/traces.h
	@$(CC) $(LANGUAGE) $(CPPFLAGS) -c -o $@ $<
