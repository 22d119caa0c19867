"""The two plots of a back-test, as PNG."""

import io
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from wayscore.evaluation.backtest import Backtest
from wayscore.evaluation.measures import RADII_M

_COLOURS = {
    "graded": "#0b5cad", "tuned": "#56b4e9", "classic": "#d55e00", "past_count": "#009e73",
    "past_count_near": "#cc79a7", "lit": "#e69f00",
}  # fmt: skip
_GREY = "#59636e"
_SHOWN_SHARE = 0.25


def plot_exposure(backtest: Backtest, caption: str) -> bytes:
    methods = backtest.summary["methods"]
    figure = Figure((10, 4.2), layout="constrained")
    panels = figure.subplots(1, len(RADII_M), sharex=True, sharey=True)
    for axes, radius_m in zip(panels, RADII_M, strict=True):
        axes.axvline(1, color=_GREY, linewidth=1, linestyle="--")
        for row, (key, method) in enumerate(methods.items()):
            for group, shift, face in (("all", -0.13, _COLOURS[key]), ("violent", 0.17, "white")):
                if found := method["exposure_ratio"][group][f"{radius_m} m"]:
                    axes.hlines(row + shift, found["low"], found["high"], _COLOURS[key])
                    axes.plot(
                        found["value"], row + shift, "o", color=_COLOURS[key], markerfacecolor=face
                    )
        axes.set_title(f"within {radius_m} m of the route", fontsize=10)
        axes.grid(axis="x", alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(range(len(methods)), [method["title"] for method in methods.values()])
    panels[0].set(xlim=(0, None), ylim=(len(methods) - 0.5, -0.5))
    panels[1].set_xlabel(
        "Below 1 is safer. Filled: all incidents; hollow: violent ones. Lines: 95% intervals."
    )
    return _render(figure, "Later incidents passed, as a ratio to the shortest routes", caption)


def plot_hit_rate(backtest: Backtest, caption: str) -> bytes:
    figure = Figure((8, 5.4), layout="constrained")
    axes = figure.subplots()
    for key, curve in backtest.hit_curves.items():
        axes.plot(*curve, color=_COLOURS[key], label=backtest.summary["methods"][key]["title"])
    axes.plot([0, 1], [0, 1], color=_GREY, linewidth=1, linestyle="--", label="Chance")
    axes.set(xlim=(0, _SHOWN_SHARE), ylim=(0, 1))
    axes.set(xlabel="Share of street length, riskiest first", ylabel="Share of later incidents")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    return _render(figure, "Later incidents on the streets scored riskiest", caption)


def _render(figure: Any, title: str, caption: str) -> bytes:
    figure.suptitle(title, fontweight="bold")
    figure.supxlabel(caption, fontsize=8, color=_GREY, parse_math=False)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=130)
    return content.getvalue()
