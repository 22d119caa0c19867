"""OpenStreetMap -> street tables for each travel mode, features and place names."""
