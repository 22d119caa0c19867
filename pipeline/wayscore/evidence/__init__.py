"""Records -> located evidence, in one table for all sources."""
