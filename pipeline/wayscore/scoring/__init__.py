"""Matched evidence -> a score for every street."""
