"""The Spark jobs. `registry` lists them, and `engine` plans and runs them."""

import os

from phrasemill.stages.engine.spark_versions import require_supported_pyspark

# The stages would fail to import on an unsupported pyspark. A Python worker skips the check, since
# `engine/daemon.py` must run before pyspark is imported.
if "PYTHON_WORKER_FACTORY_SECRET" not in os.environ:
    require_supported_pyspark()
