# make fuzz        libFuzzer on every parser, FUZZ_SECONDS each; FUZZ_TARGETS picks some
# make fuzz-short  a fixed number of runs from a fixed seed, as part of `make test-all`

FUZZ_CC ?= clang
FUZZ_BUILD ?= build/fuzz
FUZZ_SECONDS ?= 60
# base/arena.c gives each allocation a block of its own under this macro, which only gcc defines.
FUZZ_FLAGS = -O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined \
	-fno-sanitize-recover=all -D__SANITIZE_ADDRESS__
FUZZ_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/fuzz/*.c)) \
	$(filter-out %/main.o,$(CLI_OBJECTS))
# See confine.c and drivers.c in tests/fuzz/.
FUZZ_WRAPS = -Wl,--wrap=stow_stream_open,--wrap=stow_trace_open \
	-Wl,--wrap=stow_child_finish,--wrap=stow_child_line
RUN_FUZZER = JOBS=$(JOBS) STOWAGE=$(BUILD)/stowage PYTHONPATH=tests $(PYTHON) tests/fuzz/drive.py $(FUZZ_BUILD)

.PHONY: fuzz fuzz-short fuzzer

$(BUILD)/fuzzer: $(FUZZ_OBJECTS) $(BUILD)/libstowage.a
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(FUZZ_WRAPS) -o $@ $^ $(LIBRARIES)

fuzzer: all
	@$(SUBMAKE) BUILD=$(FUZZ_BUILD) CC='$(FUZZ_CC)' CFLAGS='$(FUZZ_FLAGS)' WARNINGS=-w \
		$(FUZZ_BUILD)/fuzzer

fuzz:
	@sh scripts/install-packages.sh build test fuzz
	@$(SUBMAKE) fuzzer
	$(RUN_FUZZER) --seconds $(FUZZ_SECONDS) $(FUZZ_TARGETS)

fuzz-short:
	@sh scripts/install-packages.sh build test fuzz
	@$(SUBMAKE) fuzzer
	$(RUN_FUZZER) $(FUZZ_TARGETS)

test-all: fuzz-short
