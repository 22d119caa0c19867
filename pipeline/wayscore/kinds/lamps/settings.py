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
    """A register of street lights.
    See [Add street lamps](../../how-to/evidence/lamps.md).
    """

    kind: Literal["lamps"]
    columns: dict[LampField, str] = {}
    """The column of each field whose name is not recognised, as in `{status: COND}`."""
    area: (
        Annotated[Literal["map", "none"] | LocalPath, Field(union_mode="left_to_right")] | None
    ) = None
    """Where the register is complete, so that a street without lamps counts as unlit. Give a file
    of polygons, `map` for the whole map, or `none` if the register is complete nowhere. Without it,
    the area is inferred from the lamps.
    """
    complete_for: tuple[WayClass, ...] | None = None
    """The [classes of way](../evidence/lamps.md#which-ways-count-as-unlit) whose lamps the register
    lists. Without it, they are inferred from the lamps.
    """
    states: dict[str, State] = {}
    """What each value in a column of status, type or hours means, as in
    `{"R": removed, "PN": part_night}`.
    """
    keep_history: bool | None = False
    """Whether a lamp stays in use after it has left the register. Such a lamp has usually been
    taken down.
    """
    expect: Expect = Expect(updates=False)
    """What is usual for the source. Unless this is set, a register that stays the same raises no
    alarm, because years may pass without a new lamp.
    """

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
