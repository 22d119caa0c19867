"""A contraction hierarchy, on which the shortest routes of many trips are found."""
