"""Write, find and read published graphs."""
