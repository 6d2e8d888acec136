"""The NP/PP translation subsystem, and its way into the sentence decoder; Koehn (2003), 3 to 5."""
