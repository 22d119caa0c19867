"""What callers hand in, as tables, shapes or options, checked once; and tables on their way out."""
