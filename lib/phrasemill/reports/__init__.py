"""A workspace as one HTML page, without scripts or anything to fetch.

A section is a function that gathers plain values, and a template of its name that shows them.
"""
