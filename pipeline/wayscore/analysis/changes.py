"""Which streets' safety moved between two versions, why, and whether chance would explain it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wayscore.analysis.diff import pair_streets
from wayscore.analysis.trend.snapshots import Snapshots
from wayscore.analysis.trend.subjects import choose_subjects
from wayscore.analysis.trend.table import tabulate
from wayscore.config.factor_set import built_in_factors
from wayscore.config.factors import Factor
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.dangers import DANGERS
from wayscore.scoring.factors import factors_of
from wayscore.scoring.meanings import factor_meanings

LEAST_POINTS = 0.2  # about a quarter more risk

# The largest changes are picked from all streets, so this is shared among all (Bonferroni).
_LEVEL = 0.05


class Changes(NamedTuple):
    """A verdict is a trend's `change`: rose, fell, noise, untested or not comparable."""

    compared: int
    moved: pd.DataFrame  # before, after, change and the edge's columns; the largest change first
    largest: pd.DataFrame  # some of those, with cause and verdict
    verdict: str  # on the incidents of the whole city
    notes: str | None


def find_changes(old: ScoredStreets, new: ScoredStreets, *, is_night: bool, top: int) -> Changes:
    """Graphs of different formats have different scales, so none of their streets is compared."""
    score, risk = ("safety_night", "risk_night") if is_night else ("safety", "risk")
    pairs = pair_streets(old, new)
    if old.manifest.format_version != new.manifest.format_version:
        pairs = pairs.iloc[:0]
    pairs = pairs.assign(before=pairs[f"{score}_old"], after=pairs[score])
    pairs = pairs.assign(change=pairs["after"] - pairs["before"])
    moved = pairs[pairs["change"].abs() >= LEAST_POINTS]
    moved = moved.sort_values("change", key=np.abs, ascending=False, kind="stable")
    largest = _one_of_each_name(moved).head(top)
    if len(largest):
        tests = _test(old, new, largest["edge_key"].tolist()).set_index(largest.index)
        factor = _main_factors(old, new, largest, risk)
        # A danger grows with the incidents around it, so it is no cause if nothing else is new.
        factor = factor.mask(factor.isin(_dangers()) & tests["notes"].isna(), "crime")
        largest = largest.assign(
            cause=factor.map(_meanings(old, new)).fillna(factor),
            verdict=_verdicts(tests, factor, largest["change"], _LEVEL / len(pairs)),
        )
    city = _test(old, new, None).iloc[0]
    notes = None if pd.isna(city["notes"]) else city["notes"]
    return Changes(len(pairs), moved, largest, city["change"], notes)


def _one_of_each_name(moved: pd.DataFrame) -> pd.DataFrame:
    """Unnamed ways come last: they mostly lie beside a named street that moved with them."""
    is_named = moved["name"].notna()
    return pd.concat([moved[is_named].drop_duplicates("name"), moved[~is_named]])


def _main_factors(
    old: ScoredStreets, new: ScoredStreets, streets: pd.DataFrame, risk: str
) -> pd.Series:
    """Name the factor that moved most in the direction in which the risk did."""
    before, after = (
        factors_of(version.factors.iloc[streets[column]], risk).set_index(streets.index)
        for version, column in ((old, "street_id_old"), (new, "street_id"))
    )
    return after.sub(before, fill_value=0).mul(-np.sign(streets["change"]), axis=0).idxmax(axis=1)


def _meanings(*versions: ScoredStreets) -> dict[str, str]:
    added = {k: v.meaning for one in versions for k, v in one.manifest.added_factors.items()}
    return factor_meanings() | added


def _dangers() -> list[str]:
    return [*DANGERS, *(one.name for one in built_in_factors().of(Factor) if one.is_danger)]


def _verdicts(
    tests: pd.DataFrame, factor: pd.Series, change: pd.Series, level: float
) -> np.ndarray:
    direction = np.where(change < 0, "rose", "fell")
    return np.select(
        [
            tests["change"].isin(["not comparable", "untested"]),
            factor != "crime",
            (tests["change"] == direction) & (tests["p_value"] < level),
        ],
        [tests["change"].to_numpy(object), "untested", direction],
        "noise",
    )


def _test(old: ScoredStreets, new: ScoredStreets, streets: Any) -> pd.DataFrame:
    """Return the later row of a trend of these streets, or of the whole city."""
    subjects = choose_subjects(None, streets, new.manifest.city)
    return tabulate(map(Snapshots(subjects).take, (old, new)), subjects).iloc[1::2]
