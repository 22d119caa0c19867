"""Gather what the page shows."""

import calendar
from typing import Any

from wayscore.analysis.hotspots.records import NEARBY_M, ON_M, SHARED_POINT
from wayscore.analysis.hotspots.results import Hotspot, Hotspots, Listing, ratio_text
from wayscore.analysis.hotspots.stretches import COMPARED_M
from wayscore.report.hotspots.maps import Maps
from wayscore.report.templates import render
from wayscore.runtime.progress import track
from wayscore.store.parquet import json_records

_RECORDS_SHOWN = 4
_OFFENCES_SHOWN = 4
_LEAST_SHARE = 0.03
_CAUSES_SHOWN = 4
_ROWS_SHOWN = 6  # of causes and offences together
_CITY_MAP_HEIGHT, _ZONE_MAP_HEIGHT = 440, 270


def render_hotspots(found: Hotspots) -> bytes:
    maps, listings = Maps(found.streets), found.listings
    targets = [f"list-{number}" for number in range(1, len(listings) + 1)]
    sections = [
        _section(maps, listing, target)
        for listing, target in track([*zip(listings, targets, strict=True)], "Maps of zones")
    ]
    has_zones = found.request.zones is not None
    return render(
        "hotspots/page.html",
        found.manifest.zone,
        found=found,
        manifest=found.manifest,
        sections=sections,
        zones_map=maps.of_zones(listings, targets) if has_zones else None,
        is_per_walker=found.streets.is_per_walker,
        shared_point=SHARED_POINT,
        on_m=ON_M,
        nearby_m=NEARBY_M,
        compared_m=COMPARED_M,
        date_in_words=_date_in_words,
        times=lambda ratio: f"{ratio_text(ratio)}\N{MULTIPLICATION SIGN}",
    ).encode()


def _section(maps: Maps, listing: Listing, target: str) -> dict[str, Any]:
    targets = {spot.rank: f"{target}-{spot.rank}" for spot in listing.hotspots}
    height = _ZONE_MAP_HEIGHT if listing.zone else _CITY_MAP_HEIGHT
    return {
        "id": target,
        "listing": listing,
        "map": maps.of_list(listing, targets, height) if targets else None,
        "cards": [_card(maps, spot, targets[spot.rank]) for spot in listing.hotspots],
    }


def _card(maps: Maps, spot: Hotspot, target: str) -> dict[str, Any]:
    causes = [cause for cause in spot.causes[:_CAUSES_SHOWN] if cause.share >= _LEAST_SHARE]
    room = min(_OFFENCES_SHOWN, _ROWS_SHOWN - len(causes))
    offences = [one for one in spot.offences[:room] if one.share >= _LEAST_SHARE]
    on = spot.incidents("on")
    dates = on["date"].dropna().str[:10]
    return {
        "id": target,
        "spot": spot,
        "map": maps.of_stretch(spot),
        "on": len(on),
        "nearby": len(spot.incidents("nearby")),
        "elsewhere": len(spot.incidents("vague", "further")),
        "dates": [*dict.fromkeys((dates.min(), dates.max()))] if len(dates) else [],
        "causes": causes,
        "rest": 1 - sum(cause.share for cause in causes),
        "offences": offences,
        "other_offences": spot.offences[len(offences) :],
        "records": json_records(spot.evidence.head(_RECORDS_SHOWN)),
    }


def _date_in_words(date: str | None) -> str:
    """Turn 2024-06 into Jun 2024, and likewise a year, a day or a minute."""
    if not date:
        return "undated"
    day, _, clock = date.partition(" ")
    year, *rest = day.split("-")
    words = [
        *(str(int(n)) for n in rest[1:]),
        *(calendar.month_abbr[int(n)] for n in rest[:1]),
        year,
    ]
    return " ".join(words) + f", {clock}" * bool(clock)
