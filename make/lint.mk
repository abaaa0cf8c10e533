CODE_FOLDERS = $(LAYERS) cli tests bench scripts
C_SOURCES := $(call find,$(CODE_FOLDERS),*.c)
C_HEADERS := $(call find,$(CODE_FOLDERS),*.h)
SHELL_SOURCES := $(call find,$(CODE_FOLDERS) docs,*.sh) .ci/run
PYTHON_SOURCES := $(call find,$(LAYERS) bench scripts spark,*.py)

.PHONY: lint format lint-c lint-scripts lint-all

# The object file stands for the source and every header that it includes.
$(BUILD)/%.tidy: %.c $(BUILD)/%.o .clang-tidy
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(LANGUAGE) 2> $@.log || { cat $@.log; exit 1; }
	@touch $@

lint-c: $(C_SOURCES:%.c=$(BUILD)/%.tidy)
	@clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS)
	@sh scripts/check-layers.sh

lint-scripts: $(VENV)/ready
	$(VENV)/bin/ruff check --no-cache .
	$(VENV)/bin/ruff format --no-cache --check .
	$(VENV)/bin/mypy $(PYTHON_SOURCES)
	shellcheck $(SHELL_SOURCES)

lint-all: lint-c lint-scripts

lint:
	@sh scripts/install-packages.sh build test lint
	@$(SUBMAKE) BUILD=build/strict CFLAGS=-O2 WERROR=-Werror lint-all

format: $(VENV)/ready
	@clang-format -i $(C_SOURCES) $(C_HEADERS)
	$(VENV)/bin/ruff format --no-cache .
