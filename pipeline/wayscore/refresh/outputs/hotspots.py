"""An output of `hotspots`: the worst stretches, in every format."""

from pathlib import Path

from wayscore.analysis.hotspots.files import WRITERS, evidence_csv
from wayscore.analysis.hotspots.finding import find_hotspots
from wayscore.analysis.hotspots.results import HotspotRequest
from wayscore.analysis.zones.files import ZoneFile, read_zones
from wayscore.config.outputs import HotspotsOutput
from wayscore.refresh.outputs.stored import Figures, Made
from wayscore.report.hotspots.page import render_hotspots
from wayscore.scored.streets import ScoredStreets
from wayscore.store.versions import Version


def check_hotspots(output: HotspotsOutput) -> None:
    if zones := _request_of(output).zones:
        read_zones(zones)


def make_hotspots(output: HotspotsOutput, version: Version) -> Made:
    found = find_hotspots(ScoredStreets(version, output.mode), _request_of(output))
    writers = {".html": render_hotspots, **WRITERS}
    files = {f"hotspots{suffix}": write(found) for suffix, write in writers.items()}
    figures: Figures = {
        listing.zone or found.manifest.city: {
            "stretches": len(listing.hotspots),
            "prior_only": sum(spot.basis.is_prior_only for spot in listing.hotspots),
        }
        for listing in found.listings
    }
    return Made({**files, "evidence.csv": evidence_csv(found)}, figures, found.warnings)


def _request_of(output: HotspotsOutput) -> HotspotRequest:
    zones = None
    if output.zones:
        zones = ZoneFile(
            Path(output.zones), output.zones_name, output.zones_crs, output.zones_layer
        )
    return HotspotRequest(output.top, output.by, output.at, zones)
