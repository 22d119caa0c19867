"""The scores and the evidence within the caller's polygons."""
