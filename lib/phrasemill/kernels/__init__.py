"""What the numba kernels share: compiling and caching, ragged arrays, hashing and threads."""
