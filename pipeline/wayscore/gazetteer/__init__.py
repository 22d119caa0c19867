"""Find a place by its name, offline: exactly for a route's end, and tolerantly for a text."""

from wayscore.gazetteer.exact import Gazetteer
from wayscore.gazetteer.names import normalise

__all__ = ["Gazetteer", "normalise"]
