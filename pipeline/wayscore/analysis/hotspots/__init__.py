"""The worst stretches of street, with their causes and their evidence."""
