"""The NP/PP translation subsystem: its models and its weights."""
