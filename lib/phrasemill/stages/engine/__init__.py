"""The engine that runs the stages: their graph, the plan, the Spark session and the commits."""
