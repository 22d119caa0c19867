"""How sure it is that a stretch belongs on the list, and why."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import pandas as pd
import shapely

from wayscore.analysis.hotspots.causes import Basis
from wayscore.analysis.hotspots.records import NEARBY_M
from wayscore.runtime.plurals import counted
from wayscore.store.manifest import Manifest

Level = Literal["high", "medium", "low"]

_SEVERAL, _SEVERAL_OTHERS = 5, 3
# A sure and recent incident has a credit of 1, and an old or doubtful one less.
_SEVERAL_CREDIT, _MANY_CREDIT = 4.0, 20.0
_HEAP_SHARE = 0.5
_OLD = pd.Timedelta(days=365)
_READ_BY_A_MODEL = ("news", "traffic", "images")


class Sureness(NamedTuple):
    level: Level
    reasons: list[str]


class Grounds(NamedTuple):
    """What is known of one stretch."""

    basis: Basis
    incidents: pd.DataFrame
    others: pd.DataFrame
    heap_site: str | None  # a police station or a hospital at its `heap`

    @property
    def close(self) -> pd.DataFrame:
        return self.incidents[self.incidents["position"].isin(["on", "nearby"])]


def find_heap(incidents: pd.DataFrame) -> pd.DataFrame:
    """Return the incidents of one point, if they are several and give most of the listed risk."""
    rows = incidents[incidents["position"].isin(["on", "nearby"])]
    points = shapely.to_wkb(rows.geometry.to_numpy())
    shares = rows["share"].groupby(points).transform("sum")
    heap = rows[shares > _HEAP_SHARE * incidents["share"].sum()]
    return heap if len(heap) >= _SEVERAL else heap[:0]


def judge(grounds: Grounds, manifest: Manifest, fixed_points: Mapping[str, int]) -> Sureness:
    close, heap = grounds.close, find_heap(grounds.incidents)
    others = int((grounds.others["position"] != "district").sum())
    is_anonymised = heap["source"].isin([*fixed_points]).any()
    age_days = (manifest.as_of - close["time"]).dt.days
    credit = close["confidence"] * 0.5 ** (age_days / manifest.scoring.risk.half_life_days)
    is_backed = credit.sum() >= _SEVERAL_CREDIT or others >= _SEVERAL_OTHERS
    level: Level = "low"
    if grounds.basis in (Basis.RECORDS, Basis.MOSTLY_MAP) and is_backed:
        level = "medium"
    is_many = credit[close["position"] == "on"].sum() >= _MANY_CREDIT
    if grounds.basis == Basis.RECORDS and is_many and not (is_anonymised or grounds.heap_site):
        level = "high"

    reasons = [_of_numbers(grounds, others)]
    if len(heap):
        said = f"Most of their weight is at one point, which has {len(heap):,} records"
        if grounds.heap_site:
            said += f". It is by {grounds.heap_site}, where they may only have been reported"
        elif is_anonymised:
            said += " and may stand for one venue or for the streets around"
        reasons.append(f"{said}.")
    return Sureness(level, [*reasons, *_of_sources(grounds, manifest)])


def _of_numbers(grounds: Grounds, others: int) -> str:
    if count := len(grounds.close) + others:
        few = "only " * (count < _SEVERAL)
        what = "" if others else f" within {NEARBY_M:.0f} m"
        return f"It rests on {few}{counted(count, 'record')}{what}."
    if grounds.basis.is_prior_only:
        return "No record confirms it, and the map may be incomplete. It needs a visit."
    said = f"No incident is known to have happened within {NEARBY_M:.0f} m of it."
    if count := len(grounds.incidents):
        said += f" It rests on {counted(count, 'report')} from the area around."
    return said


def _of_sources(grounds: Grounds, manifest: Manifest) -> Iterator[str]:
    incidents = grounds.incidents
    rows = pd.concat(
        [one.reindex(columns=["source", "corrected"]) for one in (incidents, grounds.others)]
    )
    sources = rows.loc[rows["corrected"].isna(), "source"].unique()  # A person has seen the rest.
    kinds = {name: manifest.sources[name].kind for name in sources if name in manifest.sources}
    if read := [name for name, kind in kinds.items() if kind in _READ_BY_A_MODEL]:
        yield f"A model read the records of {' and '.join(read)}, and may have misread some."
    if len(incidents) and manifest.as_of - incidents["time"].max() > _OLD:
        yield f"The latest is from {incidents['time'].max().tz_convert(manifest.zone).year}."
