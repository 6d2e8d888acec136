"""The operation sequence model: operations, their n-gram models, and tuples."""
