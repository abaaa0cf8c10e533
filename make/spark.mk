# Spark for the slow tests. It is half a gigabyte, so only they install it.
PYSPARK = pyspark==4.3.0

$(BUILD)/spark.ready: make/spark.mk $(VENV)/ready
	$(VENV)/bin/pip install --quiet $(PYSPARK)
	@touch $@

test-slow: $(BUILD)/spark.ready
