"""Why a stretch is listed, in plain words, and whether records or only the map say so."""

from enum import StrEnum
from typing import NamedTuple

import pandas as pd

from wayscore.analysis.hotspots.records import NEARBY_M
from wayscore.analysis.hotspots.risk import GENERAL_FACTORS
from wayscore.evidence.table import EvidenceKind
from wayscore.scoring.meanings import factor_meanings
from wayscore.store.manifest import Manifest

_OF_THE_MAP = ("lighting", "footway", "underpass", "seclusion", "isolation", "fast_road")
_SLIGHT_SHARE = 0.1
_ASSUMED = "what is assumed of any street"


class Cause(NamedTuple):
    factor: str
    words: str
    share: float
    is_recorded: bool  # rather than read from the map, assumed, or a district's total


class Offence(NamedTuple):
    label: str
    share: float  # of all the stretch's causes
    incidents_on: int


class Basis(StrEnum):
    RECORDS = "records"
    AREA = "area"
    MOSTLY_MAP = "mostly_map"
    DISTRICT = "district"
    MAP = "map"

    @property
    def is_prior_only(self) -> bool:
        return self in (Basis.DISTRICT, Basis.MAP)

    @property
    def label(self) -> str:
        return _WORDS[self][0]

    @property
    def sentence(self) -> str:
        return _WORDS[self][1]


_NO_RECORD = f"No incident or complaint is recorded on it or within {NEARBY_M:.0f} m."
_WORDS = {
    Basis.RECORDS: ("Records", "It is listed for records on it or close by."),
    Basis.AREA: (
        "Area reports",
        "It is listed for vague or distant reports of its area, which do not single it out.",
    ),
    Basis.MOSTLY_MAP: (
        "Mostly the map",
        "It is listed mostly for what the map suggests. Records give under half of its figure.",
    ),
    Basis.DISTRICT: (
        "Only map and district",
        f"It is listed only by the map's prior and its district's total. {_NO_RECORD}",
    ),
    Basis.MAP: (
        "Only the map",
        f"It is listed only by the map's prior: what the map suggests of such a way. {_NO_RECORD}",
    ),
}


def find_causes(
    factors: pd.Series, others: pd.DataFrame, manifest: Manifest, *, is_unlit: bool
) -> list[Cause]:
    """Return the causes, the largest first. Their shares add up to 1.

    `others` are the stretch's records that are no incidents.
    """
    kinds = set(others["kind"])
    seen = set(others["corrects"].explode().dropna())
    seen |= {"scene"} if EvidenceKind.SCENE in kinds else set()
    words = factor_meanings() | {name: one.meaning for name, one in manifest.added_factors.items()}
    words |= {
        "crime": "reported incidents",
        "base": _ASSUMED,
        "scene": "what photos of it show",
        "district": "its district's total of crime",
        "few_people": "few other people are thought to walk here",
        "lighting": "unlit, wholly or in part" if is_unlit else "not known to be lit",
    }
    # Without a photo or a district's figure, these are the same for every street.
    unknown = {"scene"} - seen | (
        {"district"} if EvidenceKind.DISTRICT_CRIME not in kinds else set()
    )
    risk = factors.groupby(lambda name: "base" if name in unknown else name).sum()
    shares = (risk[risk > 0] / risk.sum()).sort_values(ascending=False)
    unrecorded = {*GENERAL_FACTORS, *_OF_THE_MAP} - seen
    return [
        Cause(name, words.get(name, name), float(share), name not in unrecorded)
        for name, share in shares.items()
    ]


def find_basis(causes: list[Cause], incidents: pd.DataFrame, others: pd.DataFrame) -> Basis:
    recorded = sum(cause.share for cause in causes if cause.is_recorded)
    crime = sum(cause.share for cause in causes if cause.factor == "crime")
    is_near, is_district = incidents["distance_m"] <= NEARBY_M, others["position"] == "district"
    if recorded < _SLIGHT_SHARE and not is_near.any() and is_district.all():
        return Basis.DISTRICT if is_district.any() else Basis.MAP
    if recorded < 0.5:
        return Basis.MOSTLY_MAP
    close = incidents.loc[incidents["position"].isin(["on", "nearby"]), "share"].sum()
    return Basis.AREA if crime - close > recorded / 2 else Basis.RECORDS
