"""Shared support for the numba kernels: compiling, caching, ragged arrays, hashing, threads."""
