"""The `crashes` source."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from wayscore.plugins import TableSource

CrashField = Literal[
    "lat", "lon", "time", "clock", "year", "month", "day", "hour", "minute",
    "id", "severity", "pedestrian", "person", "injury", "pedestrians_killed",
    "pedestrians_injured", "killed", "injured", "count",
]  # fmt: skip
Outcome = Literal["fatal", "serious", "slight", "unspecified", "unhurt"]

# On the scale of offences, where a homicide is 3, a serious assault 2 and an assault 1.
SEVERITIES = {"fatal": 3.0, "serious": 2.0, "unspecified": 1.25, "slight": 1.0, "unhurt": 0.0}
HALF_LIFE_DAYS = 3650.0


class CrashesSource(TableSource):
    """Collisions that hurt people on foot.
    See [Add crashes](../../how-to/evidence/crashes.md).
    """

    kind: Literal["crashes"]
    columns: dict[CrashField, str] = {}
    """The column of each field whose name is not recognised, as in `{pedestrian: PED_FLAG}`."""
    severity: dict[str, Annotated[float, Field(ge=0, le=1000)] | Outcome] = {}
    """The weight or the outcome that a value in the file stands for, as in
    `{4: serious, Gravely hurt: 2.5}`. A key may also be an outcome whose weight you want to change,
    as in `{fatal: 10}`.
    """
    years: tuple[int, int] | None = None
    """The years that a table without dates covers, as in `2015-2019`."""
    all_pedestrians: bool = False
    """States that every row hurt someone on foot, whatever its columns say."""
    half_life_days: float = Field(default=HALF_LIFE_DAYS, ge=30, allow_inf_nan=False)
    """The age at which a crash counts half."""

    @property
    def factor_settings(self) -> dict[str, Any]:
        return {"half_life_days": self.half_life_days}

    @field_validator("severity", mode="before")
    @classmethod
    def _as_texts(cls, given: Any) -> Any:
        """YAML makes numbers of the codes that a table holds as text."""
        if not isinstance(given, Mapping):
            return given
        for value, meaning in given.items():
            if meaning not in tuple(SEVERITIES) and not re.fullmatch(r"\d*\.?\d+", str(meaning)):
                raise ValueError(f"give {value} a number, or one of {', '.join(SEVERITIES)}")
        return {str(value): meaning for value, meaning in given.items()}

    @field_validator("years", mode="before")
    @classmethod
    def _read_years(cls, given: Any) -> tuple[int, int] | None:
        years = None if given is None else years_in(str(given))
        if given is not None and (not years or re.search(r"[^\W\d]", str(given).replace("to", ""))):
            raise ValueError(f"give a year or the first and the last, as in 2004-2009, not {given}")
        return years


def years_in(text: str) -> tuple[int, int] | None:
    """Return the first and the last year of `crashes_2004_2009`, `2004-09` or `2019`."""
    year = r"(?<!\d)((?:19|20)\d\d)(?!\d)"
    if re.search(rf"{year}[-_.]\d\d[-_.]\d\d(?!\d)", text):  # the day of a download
        return None
    found = [int(one) for one in re.findall(year, text)]
    if len(found) == 1 and (short := re.search(rf"{year}[-_/\u2013](\d\d)(?!\d)", text)):
        found.append(found[0] // 100 * 100 + int(short[2]))
    return (found[0], found[-1]) if 1 <= len(found) <= 2 and found[0] <= found[-1] else None
