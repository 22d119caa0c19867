"""A person's decisions on evidence: the table that holds them, and how a run applies them."""
