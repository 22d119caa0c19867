"""Whether a time zone can be that of a place."""

from datetime import datetime
from zoneinfo import ZoneInfo

# The clocks of Kashgar and of Nome, which are among the furthest, are 3 hours ahead of the sun.
_MOST_HOURS_FROM_THE_SUN = 3.5


def time_zone_problem(zone: ZoneInfo, lon: float, moment: datetime) -> str | None:
    """Return a sentence if the zone's clocks are too far from solar time at this longitude."""
    offset = moment.astimezone(zone).utcoffset()
    assert offset is not None
    hours = abs((offset.total_seconds() / 3600 - lon / 15 + 12) % 24 - 12)
    if hours <= _MOST_HOURS_FROM_THE_SUN:
        return None
    return (
        f"The time zone {zone.key} is about {hours:.0f} hours from the sun's time on this map, "
        "so day and night may be confused. Set `timezone` to the city's own."
    )
