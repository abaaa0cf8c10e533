BENCHMARKS = $(sort $(wildcard bench/bench_*.py))

.PHONY: bench

# One at a time: a benchmark must have the machine to itself.
bench:
	@sh scripts/install-packages.sh build test bench
	@$(SUBMAKE) all $(VENV)/ready
	@set -e; for script in $(BENCHMARKS); do $(VENV)/bin/python $$script; done
