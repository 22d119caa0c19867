"""Erase records from all that a store holds, and keep them from being read again."""
