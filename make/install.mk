# make install     under PREFIX, with DESTDIR before it for staging
# make uninstall   given the same two
# make deb         a Debian package, in build/

PREFIX ?= /usr/local
MADE_FROM_TABLES = $(addprefix $(BUILD)/share/,stowage.1 stowage.bash stowage.zsh stowage.fish)

.PHONY: installable install uninstall deb lint-packaging

# The scripts read these from the environment, where spaces and quotes do no harm.
install uninstall deb: export BUILD := $(BUILD)
install uninstall: export PREFIX := $(PREFIX)
install uninstall: export DESTDIR := $(DESTDIR)

$(BUILD)/share/stowage.1: $(BUILD)/stowage
	@mkdir -p $(@D)
	@$< manual --out-file $@

$(BUILD)/share/stowage.%: $(BUILD)/stowage
	@mkdir -p $(@D)
	@$< completion $* --out-file $@

installable: all $(MADE_FROM_TABLES)

install: installable
	@sh packaging/install.sh

uninstall:
	@sh packaging/uninstall.sh

deb:
	@sh scripts/install-packages.sh build deb
	@$(SUBMAKE) installable
	@sh packaging/deb.sh

lint-packaging:
	shellcheck --external-sources packaging/*.sh

lint-scripts: lint-packaging
