"""Gather what the report shows."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from wayscore.artifact.manifest import Manifest
from wayscore.network.edges import one_per_street
from wayscore.report.drawing import draw_streets
from wayscore.report.layers import map_layers
from wayscore.report.reasons import REASONS
from wayscore.report.templates import render


def render_report(manifest: Manifest, table: Callable[[str], pd.DataFrame]) -> str:
    """Render a version, given a way to read its tables by name."""
    mode = next(iter(manifest.modes))
    streets = one_per_street(table(f"{mode}/edges"))
    layers = map_layers(streets, manifest.scoring)
    length_m = streets["length_m"].to_numpy()
    examples = table("rejected").drop_duplicates(["source", "reason"])
    return render(
        "report.html",
        manifest.zone,
        manifest=manifest,
        mode=mode,
        layers=layers,
        shares={
            layer.key: np.bincount(layer.of_street, length_m, len(layer.classes)) / length_m.sum()
            for layer in layers
        },
        drawing=draw_streets(manifest.plane.project(streets.geometry), layers),
        reasons=REASONS,
        examples={(row.source, row.reason): row for row in examples.fillna("").itertuples()},
    )
