"""The week in slots of one hour: 24 for Monday to Friday, and 24 for the weekend."""

from typing import Any

SLOTS = 48
SLOT_NAMES = tuple(f"{days}_{hour:02}" for days in ("weekday", "weekend") for hour in range(24))


def slot_of(weekday: Any, hour: Any) -> Any:
    """Monday is 0. Takes numbers or arrays."""
    return 24 * (weekday >= 5) + hour
