"""Vehicle positions, from GTFS-Realtime feeds and from tables.

There are too many to hold at once, so they are read a day at a time: see `read_days`.
"""

from wayscore.sources.transit.days import Day, Fixes, delete_days, read_days
from wayscore.sources.transit.polling import poll
from wayscore.sources.transit.refreshing import refresh

__all__ = ["Day", "Fixes", "delete_days", "poll", "read_days", "refresh"]
