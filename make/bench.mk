BENCHMARKS = $(sort $(wildcard bench/bench_*.py))

.PHONY: bench

# One at a time: a benchmark must have the machine to itself. One that misses its aim does not stop
# the others.
bench:
	@sh scripts/install-packages.sh build test bench
	@$(SUBMAKE) all $(VENV)/ready
	@failed=; for script in $(BENCHMARKS); do \
		$(VENV)/bin/python -u $$script || failed="$$failed $$script"; \
	done; test -z "$$failed" || { echo "failed or missed an aim:$$failed" >&2; exit 1; }
