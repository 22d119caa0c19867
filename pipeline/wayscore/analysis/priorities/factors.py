"""The factors that an analyst asks to remove, and what is known of the streets' lighting."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from wayscore.errors import WayscoreError, blame, brief, suggest
from wayscore.runtime.arrays import Floats
from wayscore.schema.conditions import Condition, length_with
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.factors import RiskPreferences, factors_of

_DARKNESS = ("lighting", "lights_out")
_MOSTLY = 0.9


def choose_factors(streets: ScoredStreets, given: Any) -> list[str]:
    """Take one name or several. "darkness" stands for both factors that lamps remove."""
    known = list(factors_of(streets.factors, "risk").columns)
    groups = {"darkness": [name for name in _DARKNESS if name in known]}
    groups |= {name: [name] for name in known}
    listed = f"the factors are {', '.join(groups)}"
    asked = given.split(",") if isinstance(given, str) else given
    names = list(asked) if isinstance(asked, Iterable) else []
    if not (names and all(isinstance(name, str) for name in names)):
        message = f"factor must be a name such as 'lighting', not {brief(given)}; {listed}"
        raise blame("factor", WayscoreError(message))
    chosen = []
    for name in names:
        plain = name.strip().removeprefix("risk.").removeprefix("risk_night.")
        if not (group := groups.get(plain) or groups.get(plain.lower())):
            guess = suggest(plain, groups)
            advice = f"{guess} T{listed[1:]}" if guess.endswith("?") else listed
            raise blame("factor", WayscoreError(f"unknown factor {name!r}; {advice}"))
        chosen += group
    return list(dict.fromkeys(chosen))


def removable_risk(
    streets: ScoredStreets, preferences: RiskPreferences, names: list[str]
) -> Floats:
    """Return what the factors add to each edge. It is never more than a caller's own risk."""
    by_street = streets.risk_factors(preferences)[names].sum(axis=1).to_numpy()
    return np.asarray(by_street[streets.edges["street_id"]].clip(0, streets.risk(preferences)))


def lighting_of(
    streets: ScoredStreets, preferences: RiskPreferences, names: list[str]
) -> pd.Series:
    """Say for each edge what its darkness rests on, if darkness is what is removed."""
    edges, shares = streets.edges, streets.risk_factors(preferences)
    has = {
        name: shares[name].to_numpy()[edges["street_id"]] > 0 if name in names else False
        for name in _DARKNESS
    }
    marked_m = length_with(streets.tables.arrays("conditions"), Condition.UNLIT, len(edges))
    unlit_m = np.maximum(edges["unlit_m"].to_numpy(), marked_m)
    cases = {
        "unlit": has["lighting"] & (unlit_m >= _MOSTLY * edges["length_m"].to_numpy()),
        "partly unlit": has["lighting"] & (unlit_m > 0),
        "broken light": has["lights_out"],
        "unknown": has["lighting"],
    }
    words = np.select([np.broadcast_to(case, len(edges)) for case in cases.values()], [*cases], "")
    return pd.Series(words, dtype="str").replace("", None)


def remarks_on_lighting(ranked: pd.DataFrame) -> Iterator[str]:
    saved = ranked["risk_saved"]
    if unknown := saved[ranked["lighting"] == "unknown"].sum():
        yield (
            f"{unknown / saved.sum():.0%} of the saving is on streets whose lighting is unknown. "
            "They may be lit already, so look before you plan lamps there."
        )
