"""An output's figures as the cells of a table."""

from collections.abc import Callable

from wayscore.refresh.outputs.stored import Figures

Cell = tuple[str, str]  # the figure, and what it was before if that was different


def _minutes(seconds: float) -> str:
    return f"{seconds / 60:,.1f} min"


def _against_shortest(ratio: float) -> str:
    return f"{ratio - 1:+.0%}" if round(ratio - 1, 2) else "0%"


_COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "routes": ("Routes", "{:,.0f}".format),
    "length_m": ("Length", "{:,.0f} m".format),
    "length_m_ratio": ("Against the shortest", _against_shortest),
    "travel_time_s": ("Time", _minutes),
    "risk": ("Risk", "{:,.2f}".format),
    "risk_ratio": ("Against the shortest", _against_shortest),
    "secluded_m": ("Secluded", "{:,.0f} m".format),
    "turns": ("Turns", "{:,.3g}".format),
    "score": ("Score", "{:,.0f}".format),
    "changed": ("Changed", "{:,.0f}".format),
    "requests": ("Requests", "{:,.0f}".format),
    "served": ("Served", "{:,.0f}".format),
    "matches": ("Matched", "{:,.0f}".format),
    "mean_wait_s": ("Mean wait", _minutes),
    "longest_wait_s": ("Longest wait", _minutes),
    "total_risk": ("Risk", "{:,.1f}".format),
    "stretches": ("Stretches", "{:,.0f}".format),
    "prior_only": ("Without any record", "{:,.0f}".format),
    "exposure_ratio": ("Exposure", "{:.2f}".format),
    "seclusion_ratio": ("Seclusion", "{:.2f}".format),
    "step_ratio": ("Steps", "{:.2f}".format),
    "turn_ratio": ("Turns", "{:.2f}".format),
    "blind_turn_ratio": ("Blind turns", "{:.2f}".format),
}


def tabulate(figures: Figures, before: Figures) -> tuple[list[str], dict[str, list[Cell]]]:
    """Return the headings, and the cells of each row."""
    names = [name for name in _COLUMNS if any(name in row for row in figures.values())]

    def cell(row: str, name: str) -> Cell:
        now, then = (one.get(row, {}).get(name) for one in (figures, before))
        shown, was = ("" if value is None else _COLUMNS[name][1](value) for value in (now, then))
        return shown, f"was {was}" if was and was != shown else ""

    rows = {row: [cell(row, name) for name in names] for row in figures}
    return [_COLUMNS[name][0] for name in names], rows
