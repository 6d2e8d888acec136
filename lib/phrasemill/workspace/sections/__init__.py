"""The definitions of the settings, with one module for each section."""
