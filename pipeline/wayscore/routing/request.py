"""A checked request for routes, without its ends."""

from datetime import datetime
from typing import NamedTuple

from wayscore.routing.options import Options
from wayscore.scoring.factors import RiskPreferences


class Request(NamedTuple):
    """The arguments of `Router.route` after its two ends, in their order."""

    options: Options
    preferences: RiskPreferences
    departure: datetime | None
    notes: tuple[str, ...]
