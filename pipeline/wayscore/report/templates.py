"""HTML templates, in which every value is escaped."""

from datetime import datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

import jinja2

from wayscore.runtime.plurals import counted


def render(template: str, zone: ZoneInfo, **values: Any) -> str:
    """Fill in a template of this folder. Times are shown in `zone`."""
    return _environment(zone).get_template(template).render(**values)


@cache  # It keeps the templates compiled.
def _environment(zone: ZoneInfo) -> jinja2.Environment:
    def day(time: datetime) -> str:
        local = time.astimezone(zone)
        return f"{local.day} {local:%b %Y}"

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wayscore", "report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        day=day,
        moment=lambda time: f"{day(time)}, {time.astimezone(zone):%H:%M}",
        number=lambda value: f"{value:,.0f}",
        figure=lambda value: f"{float(f'{value:.2g}'):,g}",
        days=lambda value: "one day" if value < 1.5 else f"{value:,.0f} days",
        km=lambda value: f"{value:,.{0 if value >= 10 or not value else 1}f} km",
        counted=counted,
        share=_share,
        signed_share=_signed_share,
    )
    return environment


def _signed_share(value: float) -> str:
    """To a tenth of a percent, so that small shares show and a column adds up."""
    shown = f"{value:.1%}" if abs(value) >= 0.0005 else "0.0%"
    return shown.replace("-", "\N{MINUS SIGN}")


def _share(value: float) -> str:
    """Never round some to none, or most to all."""
    if 0 < value < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= value < 1 - 1e-9 else f"{value:.0%}"
