"""The colours of the page's map, in its light and its dark theme."""

from typing import Any

from wayscore.schema.palette import SAFETY_CLASSES, UNKNOWN

WORST, BAD, FAIR, GOOD = (shade.colour for shade in SAFETY_CLASSES)
PLAIN = "#6fb7f0"
AMOUNTS = "#c6b3ea", "#9878d0", "#6a45a8", "#2e0a5e"  # one hue, told apart by lightness alone

# A score's colour keeps its hue in the dark, but a greater amount is brighter.
_IN_THE_DARK = {
    WORST: "#f0352b",
    BAD: "#ffa347",
    FAIR: "#efe6b0",
    PLAIN: "#62aee8",
    GOOD: "#2d62b8",
    UNKNOWN.colour: "#666a70",
    **dict(zip(AMOUNTS, ("#4d4470", "#7f68c0", "#b79ff0", "#f3edff"), strict=True)),
}
_LIGHT = {
    "ground": "#f7f6f3",
    "water": "#cde6f4",
    "park": "#dcebd3",
    "railway": "#8a8f98",
    "ink": "#272d35",
    "waterInk": "#275a7a",
    "parkInk": "#35602f",
    "route": "#3b1a9e",
    "otherRoute": "#d9ccff",
    "step": "#ffe14d",
    "casing": "#ffffff",
}
_DARK = {
    "ground": "#14171c",
    "water": "#132c40",
    "park": "#18291f",
    "railway": "#6c737d",
    "ink": "#e6e9ee",
    "waterInk": "#8fc1e3",
    "parkInk": "#9cc795",
    "route": "#e2d6ff",
    "otherRoute": "#5536b8",
    "step": "#6a3df0",
    "casing": "#000000",
}
_QUIET = 0.42  # how much of a score's colour is left beneath a route


def map_colours() -> dict[str, dict[str, Any]]:
    """`shades` and `quietShades` give what to draw for each colour of a colouring."""
    return {
        "light": _theme(_LIGHT, {colour: colour for colour in _IN_THE_DARK}),
        "dark": _theme(_DARK, _IN_THE_DARK),
    }


def _theme(colours: dict[str, str], shades: dict[str, str]) -> dict[str, Any]:
    quiet = {name: _fade(shade, colours["ground"]) for name, shade in shades.items()}
    return colours | {"unknown": UNKNOWN.colour, "shades": shades, "quietShades": quiet}


def _fade(colour: str, ground: str) -> str:
    """Lines that were merely translucent would be blotchy where they meet."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(ground[1:]), strict=True)
    return "#" + bytes(round(_QUIET * own + (1 - _QUIET) * under) for own, under in pairs).hex()
