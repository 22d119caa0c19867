"""Gather what the report shows."""

import geopandas as gpd
import numpy as np

from wayscore.analysis.influence.causes import CAUSES
from wayscore.evidence.matching.index import StreetIndex
from wayscore.report.changes import changes_since, source_bars
from wayscore.report.drawing import draw_streets
from wayscore.report.influence import THRESHOLDS, name_scores
from wayscore.report.layers import adjusted_layers, factor_layer, map_layers
from wayscore.report.reasons import reasons_of
from wayscore.report.templates import render
from wayscore.scored.drafts import Draft
from wayscore.scoring.inputs import ScoringInputs
from wayscore.scoring.meanings import risk_unit
from wayscore.store.held import advise_on_hold
from wayscore.store.history import History
from wayscore.store.versions import Version


def render_report(draft: Draft, history: History, last: Version | None) -> str:
    """`history` ends with this draft if that continues it, and `last` is the night before."""
    manifest, table = draft.manifest, draft.table
    mode = next(iter(manifest.modes))
    index = StreetIndex(table(f"{mode}/edges", one_per="street_id"), manifest.plane)
    no_features = gpd.GeoDataFrame()  # The layers draw on scores and evidence alone.
    inputs = ScoringInputs(
        *(mode, index, no_features, table("evidence")),
        *(manifest.as_of, manifest.zone, manifest.scoring),
        conditions=draft.map.table(f"{mode}/conditions"),
        dividers=draft.map.table("dividers"),
    )
    layers, length_m = map_layers(inputs), inputs.length_m
    layers += adjusted_layers(manifest.adjustments, inputs.streets)
    for name, factor in manifest.added_factors.items():
        shares = table(f"{mode}/factors", f"risk.{name}", f"risk_night.{name}")
        layers.append(factor_layer(name, factor, shares, inputs.streets))
    examples = table("rejected").drop_duplicates(["source", "reason"]).astype(object)
    return render(
        "report.html",
        manifest.zone,
        manifest=manifest,
        advice=advise_on_hold(manifest),
        has_history=bool(history.nights) and history.nights[-1].version == manifest.version,
        bars=source_bars(history, manifest),
        changes=changes_since(last, manifest, mode, inputs.streets),
        mode=mode,
        risk_unit=risk_unit(is_per_walker=mode == "walk"),
        layers=layers,
        causes=CAUSES,
        name_scores=name_scores,
        thresholds=THRESHOLDS,
        shares={
            layer.key: np.bincount(layer.of_street, length_m, len(layer.classes)) / length_m.sum()
            for layer in layers
        },
        drawing=draw_streets(index.lines, layers),
        reasons={kind: reasons_of(kind) for kind in manifest.kinds},
        examples={(row.source, row.reason): row for row in examples.fillna("").itertuples()},
    )
