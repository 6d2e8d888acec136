"""The Python API, with one module for each command. `phrasemill.__all__` lists the public names."""
