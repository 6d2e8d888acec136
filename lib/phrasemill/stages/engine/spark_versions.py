"""Which versions of Spark a build runs on, and the calls that differ between them.

Under `spark-submit` pyspark is the cluster's, not the installed one. So stages use only what Spark
3.5 has, and the functions here for the rest. This module imports on any pyspark, to refuse it.
"""

import importlib.util
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from phrasemill.errors import UserError

if TYPE_CHECKING:
    from pyspark.sql import DataFrame, SparkSession

OLDEST_SPARK = (3, 5)
_CONNECT = (
    "{}, and Phrasemill cannot build through Spark Connect, which has no RDDs or broadcasts. {}"
)
_USE_CLASSIC = (
    "Run it with spark-submit on the cluster, or in a classic session (on Databricks: dedicated "
    "compute). To build on this machine, use a process without SPARK_REMOTE."
)


def spark_version() -> tuple[int, int]:
    import pyspark

    return _major_minor(pyspark.__version__)


def java_versions() -> range:
    """The versions of Java on which this Spark is known to run."""
    return range(8, 18) if spark_version() < (4, 0) else range(17, 22)


def require_supported_pyspark() -> None:
    import pyspark

    found = f"this is Spark {pyspark.__version__} ({Path(pyspark.__file__).parent})"
    if not OLDEST_SPARK <= spark_version() < (5, 0):
        raise UserError(
            f"Phrasemill runs on Spark 3.5 and 4, and {found}. Submit the job to a cluster with "
            "one of those, or on one machine run: pip install 'pyspark>=3.5,<5'"
        )
    if not hasattr(pyspark, "RDD"):
        remedy = "Replace pyspark-client or databricks-connect with pyspark."
        raise UserError(_CONNECT.format(f"{found}, a client only", remedy))
    if pyspark.__version__ == "3.5.0" and importlib.util.find_spec("distutils") is None:
        raise UserError(f"{found}, which needs distutils. Run: pip install setuptools")


def refuse_spark_connect(session: object, master: str | None) -> None:
    """`session` is the caller's, or None. pyspark sets the variable while it has such a session."""
    if ".connect." in type(session).__module__ or "SPARK_CONNECT_MODE_ENABLED" in os.environ:
        raise UserError(_CONNECT.format("the session is a remote one", _USE_CLASSIC))
    if session is None and "SPARK_REMOTE" in os.environ:
        raise UserError(_CONNECT.format("SPARK_REMOTE is set", _USE_CLASSIC))
    if session is None and (master or "").startswith("sc://"):
        raise UserError(_CONNECT.format("the master is an sc:// address", _USE_CLASSIC))


def require_matching_home() -> None:
    """Raise if pyspark would start the JVM of another release of Spark."""
    home = os.environ.get("SPARK_HOME")
    for jar in Path(home, "jars").glob("spark-core_*-*.jar") if home else ():
        theirs, ours = _major_minor(jar.name.split("-", 2)[2]), spark_version()
        if theirs != ours:
            raise UserError(
                f"SPARK_HOME ({home}) holds Spark {theirs[0]}.{theirs[1]}, but pyspark is "
                f"{ours[0]}.{ours[1]}. Unset SPARK_HOME, or give a program in jobs/ to that "
                "Spark's spark-submit."
            )


def require_usable_java(spark: "SparkSession") -> None:
    """Raise for a running session whose JVM cannot exchange Arrow batches with Python."""
    if spark_version() < (4, 0):
        assert spark._jvm is not None
        java = spark._jvm.java.lang.System.getProperty("java.specification.version")
        if int(java.removeprefix("1.")) >= 21:
            raise UserError(
                f"the Arrow in Spark 3.5 does not work on Java {java}. Set JAVA_HOME to Java 17, "
                "or use Spark 4."
            )


def collect_arrow(frame: "DataFrame") -> pa.Table:
    """`frame.toArrow()`, which is new in Spark 4.0."""
    if spark_version() >= (4, 0):
        return frame.toArrow()
    from pyspark.sql.pandas.types import to_arrow_schema

    schema = to_arrow_schema(frame.schema)
    batches = frame._collect_as_arrow()  # type: ignore[operator]
    return pa.Table.from_batches(batches).cast(schema) if batches else schema.empty_table()


def frame_from_arrow(spark: "SparkSession", table: pa.Table) -> "DataFrame":
    """`spark.createDataFrame(table)`, which takes an Arrow table since Spark 4.0."""
    if spark_version() >= (4, 0):
        return spark.createDataFrame(table)
    from pyspark.sql.pandas.types import from_arrow_schema

    rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return spark.createDataFrame(list(rows), from_arrow_schema(table.schema))


def _major_minor(version: str) -> tuple[int, int]:
    major, minor = re.findall(r"\d+", version)[:2]
    return int(major), int(minor)
