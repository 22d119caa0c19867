"""The `outputs` of a config. Each has the options of the command that it is named after."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from wayscore.config.base import LocalPath, Name, OneOrMany, Section, Url
from wayscore.config.dates import DateOrder


def _split_at_commas(value: object) -> object:
    return [word.strip() for word in value.split(",")] if isinstance(value, str) else value


Keyword = Annotated[str, AfterValidator(str.lower)]
Words = Annotated[tuple[Keyword, ...], BeforeValidator(_split_at_commas)]
TravelMode = Literal["walk", "drive"]


class BaseOutput(Section):
    """An option that is None is left to the command's default."""

    name: Name


class _Weighed(BaseOutput):
    mode: TravelMode = "walk"
    at: str | None = None
    profile: str | None = None
    weight: dict[str, float] | Annotated[tuple[str, ...], OneOrMany] = ()


class RouteOptions(_Weighed):
    algorithms: Words = ()
    algorithm: Keyword | None = None
    objective: Keyword = "safety"
    overhead: float | None = None
    avoid: Words = ()
    budget: Keyword | None = None
    turn_penalty: float | None = None
    alternatives: int | None = None
    time_limit: float | None = None
    risk_margin: float | None = None
    turn_scores: dict[str, float] | str | None = None
    language: Keyword | None = None

    @model_validator(mode="after")
    def _check_algorithms(self) -> Self:
        if self.algorithm and self.algorithms:
            raise ValueError("give either `algorithm` or `algorithms`")
        return self


class RoutesOutput(RouteOptions):
    kind: Literal["routes"]
    pairs: LocalPath


class _FleetOutput(BaseOutput):
    requests: LocalPath
    fleet: LocalPath | None = None
    algorithm: Keyword | None = None
    max_wait_min: float | None = None
    risk_weight: float | None = None
    rush_hour: bool | None = None
    seed: int | None = None
    date_order: DateOrder | None = None

    def _check_either(self, setting: str) -> Self:
        if (getattr(self, setting) is None) == (self.fleet is None):
            raise ValueError(f"give exactly one of `{setting}` and `fleet`")
        return self


class RideshareOutput(_FleetOutput):
    kind: Literal["rideshare"]
    vehicles: int | None = None
    capacity: int | None = None
    deadline_min: float | None = None
    max_detour_min: float | None = None

    @model_validator(mode="after")
    def _check_vehicles(self) -> Self:
        return self._check_either("vehicles")


class AssignOutput(_FleetOutput):
    kind: Literal["assign"]
    drivers: int | None = None
    batch_s: float | None = None
    patience_min: float | None = None
    shift_min: float | None = None
    nearest: int | None = None

    @model_validator(mode="after")
    def _check_drivers(self) -> Self:
        return self._check_either("drivers")


class EvaluateOutput(BaseOutput):
    kind: Literal["evaluate"]
    mode: TravelMode = "walk"
    objective: Literal["safety", "navigability"] = "safety"
    as_of: str | None = None
    until: str | None = None
    trips: int = Field(default=200, ge=10, le=10_000)
    overhead: float | None = None
    seed: int = Field(default=0, ge=0)
    at: str | None = None
    counts: LocalPath | None = None
    minutes: float | None = None
    tune: bool = False


class ExportOutput(_Weighed):
    kind: Literal["export"]
    format: str
    strength: float = 1.0
    valhalla_url: Url | None = None


class HotspotsOutput(BaseOutput):
    kind: Literal["hotspots"]
    mode: TravelMode = "walk"
    at: str | None = None
    by: Keyword = "harm"
    top: int | None = None
    zones: LocalPath | None = None
    zones_name: str | None = None
    zones_crs: str | None = None
    zones_layer: str | None = None

    @model_validator(mode="after")
    def _check_zones(self) -> Self:
        if not self.zones and (self.zones_name or self.zones_crs or self.zones_layer):
            raise ValueError("`zones_name`, `zones_crs` and `zones_layer` need `zones`")
        return self


Output = Annotated[
    RoutesOutput | RideshareOutput | AssignOutput | EvaluateOutput | ExportOutput | HotspotsOutput,
    Field(discriminator="kind"),
]
