"""The Spark jobs. `registry` lists them, and `engine` plans and runs them."""
