"""The NP/PP translation subsystem and its integration into the decoder; Koehn (2003), 3 to 5."""
