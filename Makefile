PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
DEMO := build/demo

.PHONY: install java demo quick azurite oldest-spark test short-cluster-test cluster-test
.PHONY: lint schemas kernels clean

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

java: install
	@$(BIN)/python -m phrasemill.stages.engine.java

demo: java
	$(BIN)/phrasemill build $(DEMO) weights nppp glossary --config conf/compounds.yaml \
	    --source examples/train.de --target examples/train.en \
	    --dev-source examples/dev.de --dev-target examples/dev.en \
	    --source-parser examples/train.de.conllu.gz --target-parser examples/train.en.conllu.gz
	@printf '\nNP/PP pairs\n'
	@$(BIN)/phrasemill export $(DEMO) nppp | head -n 8
	@printf '\nCompound splits\n'
	@grep -E 'Hafenbus|Sommerkarte|Stadttunnel' examples/test.de | $(BIN)/phrasemill split $(DEMO)
	@printf '\nTranslations\n'
	@$(BIN)/phrasemill translate $(DEMO) < examples/test.de > $(DEMO).en
	@paste -d '\n' examples/test.de $(DEMO).en /dev/null
	@$(BIN)/phrasemill evaluate $(DEMO).en --reference examples/test.en

# With no Spark to be found, a test that starts it and is not marked as slow fails here.
quick: install
	SPARK_HOME=/nonexistent $(BIN)/python -m pytest -m "not slow" -n auto --dist worksteal

test: java
	$(BIN)/python -m pytest

short-cluster-test: java oldest-spark
	tests/cluster/own_network.sh $(BIN)/python -m pytest tests/cluster/test_oldest_spark.py

cluster-test: java oldest-spark
	tests/cluster/own_network.sh $(BIN)/python -m pytest tests/cluster/test_*.py

oldest-spark: install
	test -d build/oldest-spark/pyspark || $(BIN)/python -m pip install --quiet --no-deps \
	    --disable-pip-version-check --target build/oldest-spark pyspark==3.5.0 py4j==0.10.9.7

# The emulator of Azure's store. Without it, the tests that use it are skipped. The date fixes the
# versions of its dependencies.
azurite:
	mkdir -p build/azurite
	test -f build/azurite/package.json || echo '{}' > build/azurite/package.json
	cd build/azurite && npm install --silent --no-audit --no-fund --ignore-scripts \
	    --before 2026-12-24 azurite@3.37.0

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schemas: install
	$(BIN)/python -m phrasemill.stages.corpus.filters.registry lib/phrasemill/workspace/filters.json
	$(BIN)/python -m phrasemill.workspace.reference .

kernels: java
	$(BIN)/python tests/record_kernels.py > $(VENV)/precompiled.json
	mv $(VENV)/precompiled.json lib/phrasemill/kernels/

clean:
	rm -rf build dist
