"""The page of the worst stretches, which needs no network and prints on A4 or Letter."""
