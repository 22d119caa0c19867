"""How safety is coloured, wherever it is drawn."""

from typing import NamedTuple


class Shade(NamedTuple):
    label: str
    colour: str
    low: float = 0.0
    high: float = 0.0


class SafetyScale(NamedTuple):
    classes: tuple[Shade, ...]
    caption: str


def _classes(low: int, middle: int, high: int) -> tuple[Shade, ...]:
    """The cuts are whole points, as the scores of some map tiles are."""
    # Orange against blue stays distinct with every common kind of colour blindness.
    return (
        Shade(f"below {low}: most risk", "#8c2d04", 0, low),
        Shade(f"{low} to {middle}", "#e8710a", low, middle),
        Shade(f"{middle} to {high}", "#f5c15c", middle, high),
        Shade(f"{high} or more: least risk", "#2b7bba", high, 16),
    )


SAFETY_CLASSES = _classes(3, 4, 5)
SAFETY_STEP = "One point less is three times the risk per metre."
UNKNOWN = Shade("little evidence", "#b4b9c0")


def safety_scale(format_version: int) -> SafetyScale:
    """Graphs of format version 1 spread the same risks over more points."""
    if format_version == 1:
        return SafetyScale(_classes(3, 5, 7), "One point less is twice the risk per metre.")
    return SafetyScale(SAFETY_CLASSES, SAFETY_STEP)
