"""The list as JSON, CSV, GeoJSON and GeoPackage. Each says by itself what it rests on."""

import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from wayscore.analysis.hotspots.records import COLUMNS
from wayscore.analysis.hotspots.results import Hotspot, Hotspots, SourceNote
from wayscore.frames.files import for_spreadsheets
from wayscore.geo import WGS84
from wayscore.geo.shapes import cut_at_antimeridian, unwrap_shapes
from wayscore.runtime.arrays import Objects
from wayscore.store.parquet import json_records

FORMAT_VERSION = 1

_IN_JSON, _IN_A_CELL = 100, 25
_TYPES = {
    "zone": "str",
    "rank": "int64",
    **dict.fromkeys(("name", "description", "from", "to", "locality"), "str"),
    **dict.fromkeys(("lat", "lon", "length_m", "harm_ratio", "risk_ratio"), "float64"),
    **dict.fromkeys(("incidents_on", "incidents_nearby", "incidents_elsewhere"), "int64"),
    "basis": "str",
    "prior_only": "bool",
    "basis_note": "str",
    "sureness": "str",
    "sureness_reasons": "str",
    "confidence": "float64",
    "causes": "str",
    "offences": "str",
    "notes": "str",
    "evidence_count": "int64",
    "evidence": "str",
    "edge_ids": "str",
}


def as_json(found: Hotspots) -> dict[str, Any]:
    """Return a GeoJSON FeatureCollection, with what it was made from beside its features."""
    shapes = cut_at_antimeridian(_shapes(found))
    features = [
        {"type": "Feature", "properties": _properties(*one), "geometry": shape.__geo_interface__}
        for one, shape in zip(_each(found), shapes, strict=True)
    ]
    return {
        "type": "FeatureCollection",
        "format_version": FORMAT_VERSION,
        **_about(found),
        "warnings": found.warnings,
        "sources": [source._asdict() for source in found.sources],
        "zones": [
            {"name": one.zone, "has_streets": one.has_streets, "hotspots": len(one.hotspots)}
            for one in found.listings
            if one.zone is not None
        ],
        "features": features,
    }


def geojson(found: Hotspots) -> bytes:
    return json.dumps(as_json(found), ensure_ascii=False, allow_nan=False).encode()


def csv(found: Hotspots) -> bytes:
    return for_spreadsheets(_table(found))


def evidence_csv(found: Hotspots) -> bytes:
    return for_spreadsheets(_evidence(found).assign(**found.manifest.table_notes()))


def geopackage(found: Hotspots) -> bytes:
    evidence, notes = _evidence(found), found.manifest.table_notes()
    points = shapely.points(evidence[["lon", "lat"]].to_numpy(float))
    layers = {
        "hotspots": (_table(found), unwrap_shapes(_shapes(found)), "MultiLineString"),
        "evidence": (evidence, points, "Point"),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hotspots.gpkg"
        for layer, (table, shapes, geometry_type) in layers.items():
            pyogrio.write_dataframe(
                gpd.GeoDataFrame(table, geometry=gpd.array.from_shapely(shapes, crs=WGS84)),
                path,
                layer=layer,
                geometry_type=geometry_type,
                dataset_options={"VERSION": "1.2"},  # as in the export of a graph
                layer_options={"DESCRIPTION": " ".join(reversed(notes.values()))},
            )
        return path.read_bytes()


WRITERS: dict[str, Callable[[Hotspots], bytes]] = {
    ".csv": csv,
    ".gpkg": geopackage,
    ".geojson": geojson,
}


def _each(found: Hotspots) -> Iterator[tuple[str | None, Hotspot]]:
    return ((listing.zone, one) for listing in found.listings for one in listing.hotspots)


def _shapes(found: Hotspots) -> Objects:
    shapes = found.manifest.plane.unproject(pd.Series([one.shape for _, one in _each(found)]))
    return shapely.transform(shapes, lambda corners: corners.round(7))  # type: ignore[no-any-return]


def _about(found: Hotspots) -> dict[str, str]:
    manifest = found.manifest
    return {
        "city": manifest.city,
        "version": manifest.version,
        "as_of": manifest.as_of.astimezone(manifest.zone).isoformat(timespec="seconds"),
        "mode": found.streets.mode,
        "period": found.period,
        "ranked_by": found.ranked_by,
        "counting": found.counting,
        **manifest.table_notes(),
    }


def _properties(zone: str | None, spot: Hotspot) -> dict[str, Any]:
    return {
        "zone": zone,
        "rank": spot.rank,
        "name": spot.name,
        "description": spot.description.text,
        "from": spot.description.start,
        "to": spot.description.end,
        "locality": spot.description.locality,
        "lat": spot.lat,
        "lon": spot.lon,
        "length_m": round(spot.length_m),
        "harm_ratio": round(spot.harm_ratio, 2),
        "risk_ratio": round(spot.risk_ratio, 2),
        "incidents_on": len(spot.incidents("on")),
        "incidents_nearby": len(spot.incidents("nearby")),
        "incidents_elsewhere": len(spot.incidents("vague", "further")),
        "basis": spot.basis.value,
        "prior_only": spot.basis.is_prior_only,
        "basis_note": spot.basis.sentence,
        "sureness": spot.sureness.level,
        "sureness_reasons": spot.sureness.reasons,
        "confidence": round(spot.confidence, 2),
        "causes": [cause._asdict() for cause in spot.causes],
        "offences": [offence._asdict() for offence in spot.offences],
        "raised_streets": spot.raised_streets,
        "notes": spot.notes,
        "evidence_count": len(spot.evidence),
        "evidence": json_records(spot.evidence.head(_IN_JSON)),
        "edge_ids": spot.edge_ids,
    }


def _table(found: Hotspots) -> pd.DataFrame:
    """Return a row for each stretch, with its lists as text."""
    rows = [_properties(*one) for one in _each(found)]
    for row in rows:
        causes = [(cause["words"], cause["share"]) for cause in row["causes"]]
        row["causes"] = "; ".join(f"{words} ({n:.0%})" for words, n in causes if n >= 0.005)
        row["offences"] = "; ".join(
            f"{one['label']} ({one['share']:.0%}, {one['incidents_on']:,} on it)"
            for one in row["offences"]
            if one["incidents_on"] or one["share"] >= 0.005
        )
        lines = [*map(_line, row["evidence"][:_IN_A_CELL])]
        if more := row["evidence_count"] - len(lines):
            lines.append(f"and {more:,} more, which are not listed here")
        row["evidence"] = "\n".join(lines)
        for name in ("sureness_reasons", "notes", "edge_ids"):
            row[name] = " ".join(map(str, row[name]))
    table = pd.DataFrame(rows, columns=[*_TYPES]).astype(_TYPES)
    sources = "; ".join(map(_source_words, found.sources))
    return table.assign(**_about(found), sources=sources, warnings=" ".join(found.warnings))


def _source_words(source: SourceNote) -> str:
    period = " to ".join(dict.fromkeys(filter(None, (source.first, source.last))))
    return f"{source.name} ({period})" if period else source.name


def _line(record: dict[str, Any]) -> str:
    parts = (
        record["date"] or "undated",
        record["label"] or record["kind"],
        f"{record['source']} {record['record_id'] or ''}".strip(),
        f"evidence_id {record['evidence_id']}",
        record["place_name"],
        None if record["position"] == "district" else f"{record['distance_m']:,.0f} m away",
        record["place_note"],
        record["link"],
    )
    return " | ".join(" ".join(part.split()) for part in parts if part)


def _evidence(found: Hotspots) -> pd.DataFrame:
    """Return every record of every stretch. One that counts for two stretches has two rows."""
    leading = {"zone": "str", "rank": "int64", "description": "str"}
    tables = [
        spot.evidence.assign(zone=zone, rank=spot.rank, description=spot.description.text)
        for zone, spot in _each(found)
    ]
    table = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
    return table.reindex(columns=[*leading, *COLUMNS]).astype(leading)
