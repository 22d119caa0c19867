"""`wayscore review`: a local page on which a person checks and corrects the evidence."""
