"""IBM Models 3 and 4 (Brown et al. 1993), with fertilities, NULL insertion and word classes.

In each direction the *given* sentence generates the other. Side 0 is the source and side 1 the
target, and a direction has the number of its given side.
"""
