"""Routes for one traveller. The searches are numba kernels on arrays."""
