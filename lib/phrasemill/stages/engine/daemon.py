"""The daemon that forks the Python workers in local mode: pyspark's, with two optimisations.

Spark puts zipped copies of pyspark and a jar first on the workers' path. A zip has no compiled byte
code, and its directory is read again before every task, so this daemon uses the installed pyspark
instead. It also imports the libraries that every worker needs once, before it forks.
"""

import gc
import importlib
import sys


def main() -> None:
    for entry in [entry for entry in sys.path if entry.endswith((".zip", ".jar"))]:
        sys.path.remove(entry)
        sys.path_importer_cache.pop(entry, None)
    for module in ("pandas", "pyarrow.compute", "pyarrow.parquet", "numba", "pyspark.worker"):
        importlib.import_module(module)
    # numba would do this in each worker, before it loads the first kernel.
    importlib.import_module("numba.core.registry").cpu_target.target_context.refresh()
    gc.freeze()  # garbage collection in the workers then neither scans nor copies these objects
    importlib.import_module("pyspark.daemon").manager()


if __name__ == "__main__":
    main()
