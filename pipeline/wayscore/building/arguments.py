"""The arguments that `run` and `build` share."""

from datetime import date, datetime

from wayscore.config import City
from wayscore.errors import check_choice
from wayscore.tables import parse_moment


def read_as_of(as_of: str | date | None, city: City) -> datetime | None:
    return None if as_of is None else parse_moment(as_of, city.zone, name="as_of")


def choose_mode(mode: str | None, city: City) -> str:
    """By default it is walking, if the city has that."""
    modes = city.network.modes
    if mode is None:
        return "walk" if "walk" in modes else modes[0]
    check_choice("mode", mode, modes)
    return mode
