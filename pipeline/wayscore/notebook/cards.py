"""A few lines of HTML for Jupyter. All text is escaped, as names and notes come from outside."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from html import escape
from typing import Any
from zoneinfo import ZoneInfo

from wayscore.schema.cautions import KINDS

_CELL = "text-align:left;padding:2px 12px 2px 0;vertical-align:top"
_NOTE = "border-left:3px solid {colour};padding:1px 8px;margin:4px 0"
_WARNING_COLOUR, _NOTE_COLOUR = "#e8710a", "#b4b9c0"
_CREDITED = ("attribution", "warnings", "notes", "version")


def graph_card(manifest: Mapping[str, Any], mode: str, warnings: Sequence[str]) -> str:
    """`manifest` is the content of manifest.json."""

    def day(moment: str | None) -> str:
        zone = ZoneInfo(manifest["timezone"])
        return f"{datetime.fromisoformat(moment).astimezone(zone):%Y-%m-%d}" if moment else ""

    facts = [
        ("Version", manifest["version"]),
        ("Scored as of", day(manifest["as_of"])),
        ("Edges", f"{manifest['modes'][mode]['edges']:,}"),
    ]
    sources = [
        (
            *(name, source["kind"], source["status"]),
            *(f"{source['used']:,} of {source['read']:,}", day(source.get("newest"))),
        )
        for name, source in manifest["sources"].items()
    ]
    parts = _table(facts), _table(sources, ("Source", "Kind", "Status", "Records used", "Newest"))
    return _card(f"Graph of {manifest['city']}, {mode}", parts, warnings, manifest["attribution"])


def route_card(
    route: Mapping[str, Any], warnings: Sequence[str], attribution: Sequence[str]
) -> str:
    """`route` holds the properties of its GeoJSON feature."""
    figures = [
        (label, *(form(route[prefix + name]) for prefix in ("", "shortest_")))
        for label, name, form in (
            ("Length", "length_m", "{:,.0f} m".format),
            ("Time", "travel_time_s", lambda seconds: f"{seconds / 60:,.1f} min"),
            ("Risk", "risk", word_number),
            ("Secluded", "secluded_m", "{:,.0f} m".format),
            ("Turns", "turns", word_number),
            ("Confidence, of 1", "confidence", "{:.2f}".format),
        )
    ]
    cautions = [
        (
            KINDS[one["kind"]].words,
            f"for {one['length_m']:,.0f} m",
            f"after {one['start_m']:,.0f} m",
        )
        for one in route["cautions"]
    ]
    steps = [(step["instruction"], f"{step['length_m']:,.0f} m") for step in route["directions"]]
    parts = (
        f"<p>{escape(route['summary'])}</p>",
        _table(figures, ("", "This route", "The shortest")),
        _notes(route["notes"], _NOTE_COLOUR),
        _folded(f"Cautions ({len(cautions)})", _table(cautions), is_open=len(cautions) <= 5),
        _folded(f"Directions ({len(steps)})", _table(steps)),
    )
    return _card(f"Route: {route['algorithm']}, by {route['period']}", parts, warnings, attribution)


def plan_card(summary: Mapping[str, Any], rows: int) -> str:
    figures = [
        (name, word_number(value))
        for name, value in summary.items()
        if name not in _CREDITED and not isinstance(value, list | dict)
    ]
    rejected = [(reason, f"{count:,}") for reason, count in summary["rejected"].items()]
    parts = (
        _table([*figures, ("rows in table", f"{rows:,}")]),
        _table(rejected, ("Set aside as", "Rows")),
        _notes(summary["notes"], _NOTE_COLOUR),
    )
    title = f"Plan on version {summary['version']}"
    return _card(title, parts, summary["warnings"], summary["attribution"])


def _card(
    title: str, parts: Iterable[str], warnings: Sequence[str], attribution: Sequence[str]
) -> str:
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="max-width:48em">'
        f"<p><strong>{escape(title)}</strong></p>"
        f"{_notes(warnings, _WARNING_COLOUR)}{''.join(parts)}"
        f'<p style="opacity:0.7"><small>{escape("; ".join(attribution))}</small></p></div>'
    )


def _table(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        inner = "".join(f'<{tag} style="{_CELL}">{escape(cell)}</{tag}>' for cell in cells)
        return f"<tr>{inner}</tr>" * bool(cells)

    lines = line(header, "th") + "".join(line(row, "td") for row in rows)
    return f'<table style="margin:8px 0">{lines}</table>' * bool(rows)


def _notes(notes: Sequence[str], colour: str) -> str:
    style = _NOTE.format(colour=colour)
    return "".join(f'<div style="{style}">{escape(note)}</div>' for note in notes)


def _folded(title: str, content: str, *, is_open: bool = False) -> str:
    folded = f"<details{' open' * is_open}><summary>{escape(title)}</summary>{content}</details>"
    return folded * bool(content)


def word_number(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"
    return f"{value:,}" if type(value) is int else "none" if value is None else str(value)
