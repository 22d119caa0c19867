"""The `lamps` source."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from wayscore.plugins import Expect, LocalPath, TableSource

LampField = Literal["lat", "lon", "status", "type", "hours", "installed", "removed", "id"]
State = Literal["working", "part_night", "out_of_order", "removed", "planned", "not_a_street_light"]
WayClass = Literal["streets", "main_roads", "trunk_roads", "service_roads", "paths"]

# The kinds of its evidence. One row holds all of a source's lamps that are out of order.
LAMP, AREA, OUT_OF_ORDER = "lamp", "lamp_area", "lamps_out_of_order"
# The labels of an area.
GIVEN, INFERRED = "given_area", "inferred_area"


class LampsSource(TableSource):
    kind: Literal["lamps"]
    columns: dict[LampField, str] = {}
    # Where the register is complete. By default that is inferred from its lamps.
    area: (
        Annotated[Literal["map", "none"] | LocalPath, Field(union_mode="left_to_right")] | None
    ) = None
    # The ways whose lamps it lists. By default its lamps show that.
    complete_for: tuple[WayClass, ...] | None = None
    # By a value in a column of status, type or hours, what it means.
    states: dict[str, State] = {}
    # A lamp that has left the register is gone, and years may pass without a new one.
    keep_history: bool | None = False
    expect: Expect = Expect(updates=False)

    @field_validator("complete_for", mode="before")
    @classmethod
    def _allow_one(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @field_validator("states", mode="before")
    @classmethod
    def _name_flags(cls, given: Any) -> Any:
        """YAML makes flags of `on`, `off`, `yes` and `no`."""
        if isinstance(given, dict) and any(isinstance(value, bool) for value in given):
            raise ValueError('put quotes around a value such as "off" or "no"')
        return given

    @property
    def area_file(self) -> str | None:
        return None if self.area in ("map", "none") else self.area

    @property
    def factor_settings(self) -> dict[str, Any]:
        return {} if self.complete_for is None else {"complete_for": list(self.complete_for)}
