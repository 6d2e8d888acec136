"""The operation sequence model in the search: as a feature, and as a source of options."""
