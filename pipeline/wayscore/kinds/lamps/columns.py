"""What the columns of a register of street lights are usually called."""

import re
import unicodedata
from collections.abc import Iterable

from wayscore.kinds.lamps.settings import LampsSource
from wayscore.plugins import Layout

_THING = "(?:asset|unit|feature|item|equipment|furniture|structure|object|fixture|inventory)"
_LIGHT = "(?:(?:street)?(?:light(?:ing)?|lamp)|luminaire|lantern|pole|column)"
_OF = f"(?:{_THING}|{_LIGHT})?"
_WHEN = "(?:date|dt|dat|year|yr|on)"
_WORDS = "(?:name|desc|descr|description)?"


def _dated(event: str) -> str:
    return f"{_OF}(?:{event}){_WHEN}?|{_WHEN}(?:of|de)?{_OF}(?:{event})"


# By field, the names without case or punctuation. A register may have several of the first three.
_USUAL = {
    "status": (
        f"(?:{_OF}|operational|operating|operation|service|current|lifecycle|life)(?:status|stat)"
        f"{_WORDS}|lifecycle|state|etat|statut|estado|stato|zustand|tila"
    ),
    "type": (
        f"{_OF}{_THING}?(?:type|subtype|class|category|group){_WORDS}|typeof{_OF}|{_THING}{_WORDS}"
        "|typ|tipo|tyyppi"
    ),
    "hours": (
        "(?:switch(?:ing)?|lighting|burn(?:ing)?|operating|operation|control)?"
        f"(?:regime|hours|schedule|profile){_WORDS}|switching|regimeof(?:operation|lighting)"
    ),
    "installed": _dated(
        "install(?:ed|ation)?|inst|commission(?:ed|ing)?|erected|built|inservice|pose|miseenservice"
    ),
    "removed": _dated(
        "removed|removal|remove|decommission(?:ed|ing)?|retired|retirement|retire|depose"
    ),
    "id": "(?:asset|lamp|light|streetlight|pole|unit|feature|global)?id|assetn(?:o|umber)|[gu]uid",
    # These two hold yes or no.
    "is_working": "(?:is)?(?:working|active|inservice|operational|functional|functioning|inuse)",
    "is_part_night": "(?:is)?partnight(?:light(?:ing)?|lit)?",
}
_SEVERAL = {"status": 3, "type": 4, "hours": 2}

# A lamp's own date is that of its last bulb.
_RELAMPING = re.compile("lamp|luminaire|lantern|fixture")
_SAYS_LAMPS = re.compile(
    r"street[\W_]*(?:light|lamp)|(?<![a-z])lamps?(?![a-z])|lamp[\W_]*(?:post|type|id|watt|column)"
    r"|lighting[\W_]*(?:column|unit|asset)|light[\W_]*pole|public[\W_]*light|luminair|luminari"
    r"|lantern|wattage|eclairage|alumbrado|stra(?:ss|ß)enbeleuchtung|leuchte|lichtmast|valaisi"
)
_SAYS_OTHER = re.compile(
    "offen[cs]e|crime|incident|request|complaint|collision|crash|accident|audit|casualt|outage"
    "|visibility|created?date|creationdate|closeddate"
)


def layout_for(source: LampsSource, header: Iterable[str]) -> Layout:
    """Further columns of a field are read as `status_2` and so on."""
    named: dict[str, str] = {**source.columns}  # type: ignore[dict-item]
    free = [column for column in header if column not in named.values()]
    for field, pattern in _USUAL.items():
        found = [column for column in free if re.fullmatch(pattern, _simplify(column))]
        if field in ("installed", "removed"):
            found.sort(key=lambda column: bool(_RELAMPING.search(_simplify(column))))
        if field not in source.columns:
            named |= zip(fields_of(field), found, strict=False)
    optional = tuple(name for field in _USUAL for name in fields_of(field))
    return Layout(
        ("lat", "lon"),
        optional,
        named=named,
        renamable=True,
        usual={"lat": _axis("latitude", "lat", "y"), "lon": _axis("longitude", "lon", "x")},
        chosen=frozenset(named.keys() - source.columns.keys()),
        examined=frozenset(free),
    )


def fields_of(field: str) -> list[str]:
    return [field, *(f"{field}_{number}" for number in range(2, _SEVERAL.get(field, 1) + 1))]


def looks_like_lamps(header: Iterable[str], name: str) -> bool:
    """A list of complaints about street lights has their name too, but other columns."""
    columns = [_simplify(column) for column in header]
    # A register from a GIS has a date of creation too.
    has_lamp_column = any(_SAYS_LAMPS.search(column) for column in columns)
    others = [column for column in columns if _SAYS_OTHER.search(column)]
    if any("creat" not in column for column in others) or _SAYS_OTHER.search(name.lower()):
        return False
    return has_lamp_column or (bool(_SAYS_LAMPS.search(plain(name))) and not others)


def plain(text: str) -> str:
    """Drop case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _simplify(name: str) -> str:
    return re.sub(r"[\W_]+", "", plain(name))


def _axis(word: str, short: str, letter: str) -> tuple[str, ...]:
    """Degrees come before projected coordinates."""
    shorts = (short, "lng", "long") if letter == "x" else (short,)
    degrees = (
        start + name for start in ("", "location", "gps", "wgs84") for name in (word, *shorts)
    )
    grid = ("easting", "eastings", "east") if letter == "x" else ("northing", "northings", "north")
    letters = ("{}", "point{}", "{}coord", "{}coordinate", "coord{}", "coordinate{}", "gis{}")
    grids = (start + name for start in ("", "os", "grid", "bng") for name in grid)
    return (*degrees, *(form.format(letter) for form in letters), *grids)
