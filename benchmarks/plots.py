"""Panels of line plots, saved where the docs show them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

FOLDER = Path(__file__).parents[1] / "docs/plots"

_COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"
_MARKERS = "os^vDPX*"


class Panel(NamedTuple):
    """Each column of the table is a line, over the index, whose name labels the x axis."""

    title: str
    table: pd.DataFrame
    unit: str
    is_log: bool = False


def save_panels(name: str, title: str, rows: Sequence[Sequence[Panel]]) -> None:
    """A line has the same look in every panel. The tables are printed too."""
    figure = Figure((3.7 * len(rows[0]), 0.9 + 2.9 * len(rows)), layout="constrained")
    panels = [panel for row in rows for panel in row]
    lines = list(dict.fromkeys(line for panel in panels for line in panel.table))
    grid, handles = figure.subplots(len(rows), len(rows[0]), squeeze=False), {}
    for axes, panel in zip(grid.flat, panels, strict=True):
        print(f"\n{panel.title}: {panel.unit}\n{panel.table.round(3).to_string()}")
        for line, values in panel.table.items():
            look = {"color": _COLOURS[lines.index(line)], "marker": _MARKERS[lines.index(line)]}
            (handles[line],) = axes.plot(values.dropna(), markersize=4, linewidth=1.2, **look)
        axes.set_title(panel.title, fontsize=10)
        axes.set(xlabel=panel.table.index.name, ylabel=panel.unit)
        if np.diff(ticks := panel.table.index).min() > np.ptp(ticks) / 10:
            axes.set_xticks(ticks)
        if panel.is_log:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=12))
            axes.yaxis.set_major_formatter("{x:,g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, fontweight="bold")
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=8, frameon=False)
    FOLDER.mkdir(exist_ok=True)
    figure.savefig(FOLDER / f"{name}.png", dpi=90)
