"""Spark properties: those that every build needs, and defaults for a session on one machine."""

SQL_PROPERTIES = {
    "spark.sql.execution.arrow.maxRecordsPerBatch": "20000",
    "spark.sql.adaptive.enabled": "true",
    "spark.sql.ansi.enabled": "true",
    # The manifest names the parts, so Spark need not start a job to list them.
    "spark.sql.sources.parallelPartitionDiscovery.threshold": "10000",
}

JAVA_OPTIONS = (
    "-XX:+IgnoreUnrecognizedVMOptions",
    # The throughput collector suits batch work; the default one spends a core on short pauses.
    "-XX:+UseParallelGC",
    "-XX:+UseTransparentHugePages",
    # Spark's start is mostly the loading of its own classes, which need no verifying.
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-BytecodeVerificationRemote",
    "-XX:MetaspaceSize=256m",
    "-XX:ReservedCodeCacheSize=240m",
)

LOCAL_PROPERTIES = {
    "spark.ui.enabled": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.maxResultSize": "0",
    "spark.driver.defaultJavaOptions": " ".join(JAVA_OPTIONS),
    "spark.python.daemon.module": "phrasemill.stages.engine.daemon",
    "spark.executorEnv.OMP_NUM_THREADS": "1",
    "spark.executorEnv.OPENBLAS_NUM_THREADS": "1",
    # Workers reuse freed memory from one pool, since each fresh page costs a page fault.
    "spark.executorEnv.ARROW_DEFAULT_MEMORY_POOL": "system",
    "spark.executorEnv.MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "spark.executorEnv.MALLOC_TRIM_THRESHOLD_": str(256 << 20),
    # With these off, SQL queries and RDD jobs can reuse the same Python workers.
    "spark.sql.artifact.isolation.enabled": "false",
    "spark.sql.execution.pyspark.udf.simplifiedTraceback.enabled": "false",
    # Shuffles carry blocks of megabytes.
    "spark.buffer.size": str(1 << 20),
    "spark.shuffle.file.buffer": "128k",
}
