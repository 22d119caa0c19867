"""Many routes at once, as arrays and on all cores."""
