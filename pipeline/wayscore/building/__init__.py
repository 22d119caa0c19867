"""Making a graph from Python. Importing this package needs no extra; calling it does."""

from wayscore.building.from_config import run
from wayscore.building.from_tables import build

__all__ = ["build", "run"]
