"""Outside geocoders: optional fall-backs for the names that the gazetteer lacks."""

from wayscore.sources.geocoders.chain import Geocoders
from wayscore.sources.geocoders.service import Hit

__all__ = ["Geocoders", "Hit"]
