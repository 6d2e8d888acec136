"""The stages that train IBM Models 3 and 4, for translating and for aligning."""
