# make bookkeeper   the jars of `stowage profile --driver bookkeeper`, beside the program

BOOKKEEPER = $(BUILD)/bookkeeper
LOAD_SOURCES := $(wildcard profiler/bookkeeper/stowage/*.java)
# Left out: BookKeeper's jars name annotations and other jars that only its own build has.
JAVA_WARNINGS = -Xlint:all,-classfile,-path -Werror

.PHONY: bookkeeper bookkeeper-for-bench

bookkeeper: $(BOOKKEEPER)/stowage-load.jar

$(BUILD)/bookkeeper.fetched: profiler/bookkeeper/pom.xml
	@command -v mvn >/dev/null && command -v javac >/dev/null || { echo "Maven or a JDK is" \
		"missing; on Debian or Ubuntu: sudo apt-get install maven default-jdk-headless" >&2; exit 1; }
	@rm -rf $(BOOKKEEPER)
	mvn --quiet --batch-mode --file $< dependency:copy-dependencies -DincludeScope=runtime \
		-DoutputDirectory="$(abspath $(BOOKKEEPER))"
	@touch $@

$(BOOKKEEPER)/stowage-load.jar: $(LOAD_SOURCES) $(BUILD)/bookkeeper.fetched
	@rm -rf $@ $(BUILD)/bookkeeper.classes
	javac --release 11 $(JAVA_WARNINGS) -proc:none -cp '$(BOOKKEEPER)/*' \
		-d $(BUILD)/bookkeeper.classes $(LOAD_SOURCES)
	jar --create --file $@ -C $(BUILD)/bookkeeper.classes .

# `make bench` installs its packages only after its prerequisites, which is too late for the jars.
bookkeeper-for-bench:
	@sh scripts/install-packages.sh bench
	@$(SUBMAKE) bookkeeper

test-slow lint-scripts: bookkeeper
bench: bookkeeper-for-bench
