"""The stages of the NP/PP translation subsystem, which build its models and its weights."""
