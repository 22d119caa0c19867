"""What each source does to the scores and to routes, and whether scores tell streets apart."""
