"""Find a graph's worst stretches, for the whole city or for each zone."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from wayscore.analysis.explain import Explainer
from wayscore.analysis.hotspots import notes
from wayscore.analysis.hotspots.causes import Basis, Offence, find_basis, find_causes
from wayscore.analysis.hotspots.describing import Describer, named_places
from wayscore.analysis.hotspots.pieces import Zone, cut_streets
from wayscore.analysis.hotspots.ranking import Finding, Ranking
from wayscore.analysis.hotspots.records import Records
from wayscore.analysis.hotspots.results import Hotspot, HotspotRequest, Hotspots, Listing
from wayscore.analysis.hotspots.risk import PieceRisk
from wayscore.analysis.hotspots.roads import find_roads
from wayscore.analysis.hotspots.sources import describe_sources
from wayscore.analysis.hotspots.stretches import Stretch, Stretches
from wayscore.analysis.hotspots.sureness import Grounds, find_heap, judge
from wayscore.analysis.zones.files import read_zones, some_of
from wayscore.errors import WayscoreError
from wayscore.runtime.arrays import Ints, Objects
from wayscore.runtime.progress import track
from wayscore.scored.streets import ScoredStreets
from wayscore.scoring.factors import RiskPreferences

log = logging.getLogger(__name__)

_BORDER_M = 15.0  # Borders follow roads, and such a road belongs to the zones on both sides.
_SITE_M = 75.0
_NONE_BY_RECORDS = (
    "No stretch here is listed mainly for records on it or close by. "
    "Take the list as places to look at, and not as proof against a street."
)


def find_hotspots(streets: ScoredStreets, request: HotspotRequest) -> Hotspots:
    manifest, preferences = streets.manifest, streets.preferences(request.at)
    given = read_zones(request.zones) if request.zones else None
    areas = given.in_metres(manifest.plane) if given else np.empty(0, object)
    log.info("Finding the worst stretches of %s", manifest.city)
    finder = _Finder(streets, preferences, request, areas)
    named = zip(given.names, areas, strict=True) if given else [(None, None)]
    zones = [Zone(name, area, finder.pieces_in(area)) for name, area in named]

    warnings = [*manifest.warnings(), *(given.notes if given else ())]
    empty = [zone.name for zone in zones if zone.name and not len(zone.pieces)]
    if request.zones and len(empty) == len(zones):
        lon, lat = manifest.map.centre
        raise WayscoreError(
            f"no zone of {request.zones.path.name} holds a street of this graph, which lies around "
            f"{lat:.2f},{lon:.2f}; check the file's coordinate system and the order of its axes"
        )
    if empty:
        warnings.append(f"The graph has no street in {some_of(empty)}.")
    listings = [
        Listing(zone.name, zone.area, bool(len(zone.pieces)), finder.worst_in(zone, zones))
        for zone in track(zones, "Zones")
    ]
    bases = {spot.basis for listing in listings for spot in listing.hotspots}
    if bases and Basis.RECORDS not in bases:
        warnings.append(_NONE_BY_RECORDS)
    sources = describe_sources(manifest, finder.explainer, finder.records.fixed_points)
    return Hotspots(streets, preferences.is_night, request, listings, sources, warnings)


class _Finder:
    def __init__(
        self,
        streets: ScoredStreets,
        preferences: RiskPreferences,
        request: HotspotRequest,
        areas: Objects,
    ) -> None:
        self._streets, self._request, self._plane = streets, request, streets.manifest.plane
        self.explainer = Explainer(streets)
        inputs = self.explainer.inputs
        self._pieces = pieces = cut_streets(inputs.index, shapely.boundary(areas))
        roads = find_roads(inputs, pieces)
        harm = preferences._replace(table="unadjusted", is_per_walker=False)
        self._measures = {"harm": harm, "risk": preferences}
        self._risk = risk = PieceRisk(streets, self.explainer, pieces, self._measures[request.by])
        self.records = Records(streets, self.explainer, pieces, risk)
        self._by = {
            name: Stretches(pieces, roads, risk.total_for(measure))
            for name, measure in self._measures.items()
        }
        highway = inputs.streets["highway"].to_numpy(object)
        self._describer = Describer(
            pieces, roads, highway, named_places(streets.version, self._plane)
        )
        self._ways = np.flatnonzero(highway[pieces.street] != "ferry")
        self._xy = shapely.get_coordinates(pieces.middles[self._ways]).T

    def pieces_in(self, area: shapely.Geometry | None) -> Ints:
        if area is None:
            return self._ways
        shapely.prepare(widened := area.buffer(_BORDER_M))
        near = self._ways[shapely.contains_xy(widened, *self._xy)]
        return np.asarray(near[shapely.contains(widened, self._pieces.lines[near])])

    def worst_in(self, zone: Zone, zones: list[Zone]) -> list[Hotspot]:
        ranking = Ranking(self._by[self._request.by], self._risk, self.records, zone.pieces)
        findings = ranking.worst(self._request.count)
        spots = [self._hotspot(one, findings, zone, zones) for one in findings]
        return _told_apart(spots)

    def _hotspot(
        self, finding: Finding, findings: list[Finding], zone: Zone, zones: list[Zone]
    ) -> Hotspot:
        stretch, incidents, manifest = finding.stretch, finding.incidents, self._streets.manifest
        which, edges, by = stretch.pieces, self._streets.edges, self._request.by
        streets = self.explainer.inputs.streets.iloc[self._pieces.street[which]]
        factors = {name: self._risk.by_factor(which, one) for name, one in self._measures.items()}
        others = self.records.others(which, factors["harm"] + factors["risk"])
        causes = {
            name: find_causes(risk, others, manifest, is_unlit=streets["unlit_m"].any())
            for name, risk in factors.items()
        }
        basis = find_basis(causes[by], incidents, others)
        confidence = float(np.average(streets["confidence"], weights=self._pieces.length_m[which]))
        grounds = Grounds(basis, incidents, others, self._site_at(find_heap(incidents)))
        ratios = {name: measure.times_average(which) for name, measure in self._by.items()}
        raised = notes.raised_apart_from(finding, findings)
        is_of_everyone = by == "harm" and self._streets.is_per_walker
        middle = self._plane.unproject([self._describer.middle(stretch)])[0]
        return Hotspot(
            rank=findings.index(finding) + 1,
            name=stretch.name or None,
            description=self._describer.describe(stretch),
            shape=self._joined([stretch]),
            lat=round(middle.y, 6),
            lon=round(middle.x, 6),
            length_m=stretch.length_m,
            edge_ids=edges.loc[edges["street_id"].isin(streets["street_id"]), "edge_id"].tolist(),
            harm_ratio=ratios["harm"],
            risk_ratio=ratios["risk"],
            confidence=confidence,
            basis=basis,
            sureness=judge(grounds, manifest, self.records.fixed_points),
            causes=causes[by],
            offences=[
                Offence(*row) for row in self.records.by_label(which, incidents).itertuples()
            ],
            evidence=self.records.listing(incidents, others),
            raised_streets=[one.name for one in raised if one.name],
            raised_shape=self._joined(raised),
            notes=[
                *notes.of_level(ratios[by]),
                *notes.of_raised(raised, has_more=finding.raises_more),
                *notes.of_drawbacks(causes["risk"] if is_of_everyone else []),
                *notes.of_shared(finding, findings),
                *notes.of_borders(stretch, self._by[by], zone, zones),
            ],
        )

    def _joined(self, stretches: list[Stretch]) -> shapely.MultiLineString:
        lines = [line for one in stretches for line in self._pieces.lines[one.pieces]]
        merged = shapely.line_merge(shapely.MultiLineString(lines))
        return shapely.MultiLineString([*shapely.get_parts(merged)])

    def _site_at(self, heap: pd.DataFrame) -> str | None:
        """Offences are often recorded where they were reported or treated."""
        if heap.empty:
            return None
        features, point = self.explainer.inputs.features, self._plane.project(heap.geometry[:1])
        for tag, words in (
            ("amenity=police", "a police station"),
            ("amenity=hospital", "a hospital"),
        ):
            sites = features[features["tag"] == tag]
            distance_m = shapely.distance(self._plane.project(sites.geometry), point)
            if (distance_m <= sites["radius_m"].clip(lower=_SITE_M)).any():
                return words
        return None


def _told_apart(spots: list[Hotspot]) -> list[Hotspot]:
    """Give the coordinates of stretches whose words are the same."""
    counts = Counter(spot.description.text for spot in spots)

    def placed(spot: Hotspot) -> Hotspot:
        text = f"{spot.description.text} (at {spot.lat:.4f}, {spot.lon:.4f})"
        return replace(spot, description=spot.description._replace(text=text))

    return [placed(spot) if counts[spot.description.text] > 1 else spot for spot in spots]
