"""Erase records from all that a store holds, and keep them from being read again.

`finding` turns ids into records, and `planning` works out what would go without changing anything.
`finishing` puts the records on the list, and then erases by the list alone: the `archives`, the
caches and the `versions`. So any later process can finish what a killed one began.
"""
