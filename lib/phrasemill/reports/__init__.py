"""Reports on a workspace as one HTML page, with no scripts and no external resources.

Each section has a function that gathers plain values, and a template, named after the section, that
shows them.
"""
