"""How graphs, routes and plans show themselves in a notebook. It takes plain data only."""
