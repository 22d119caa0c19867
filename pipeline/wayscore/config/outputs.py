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
    """The output's name, in the letters a-z, digits, `-` and `_`. It names the folder of its
    files."""


class _Weighed(BaseOutput):
    mode: TravelMode = "walk"
    """The graph to use."""
    at: str | None = None
    """The time to score the streets for: a time of day such as `"22:00"`, a moment such as
    `2024-01-31T22:00`, `now`, `day` or `night`. Without it, the scores are those of the day."""
    profile: str | None = None
    """A named set of preferences, such as `step-free`, `well-lit` or `fewest-incidents`."""
    weight: dict[str, float] | Annotated[tuple[str, ...], OneOrMany] = ()
    """Numbers by which factors of the risk are multiplied, as in `{lighting: 5}`."""


class RouteOptions(_Weighed):
    algorithms: Words = ()
    """The algorithms to compare, such as `[msr, least-risk]`. Each trip gets a route from each. An
    option that only some of them take is given only to those."""
    algorithm: Keyword | None = None
    """A single algorithm, in place of `algorithms`. Without either setting, the `objective` chooses
    it."""
    objective: Keyword = "safety"
    """What makes a route good: `safety`, `navigability` or `both`."""
    overhead: float | None = None
    """How much longer than the shortest route a route may be, in percent, up to 200. Without it,
    the limit is 20."""
    avoid: Words = ()
    """The conditions to keep away from, such as `[unlit, underpass, steps]`."""
    budget: Keyword | None = None
    """What `overhead` is a share of: `length` or `time`. Without this setting, it is the length."""
    turn_penalty: float | None = None
    """What a turn at a plain crossroads costs, such as 10. Without it, turns cost nothing."""
    alternatives: int | None = None
    """How many further routes, up to 3, to give for each trip. They trade length against risk."""
    time_limit: float | None = None
    """How many seconds the algorithm `best` may search for each trip. Without it, the search does a
    fixed amount of work."""
    risk_margin: float | None = None
    """With the objective `both`, how much riskier than the safest route a route may be, in percent.
    Without it, the margin is 10."""
    turn_scores: dict[str, float] | str | None = None
    """What each kind of turn scores for `best` and the MSR algorithms, as in
    `{straight: 15, right: 10, left: 5}`."""
    language: Keyword | None = None
    """The language of the directions and the summary, as a code such as `es`. Without it, they are
    in English."""

    @model_validator(mode="after")
    def _check_algorithms(self) -> Self:
        if self.algorithm and self.algorithms:
            raise ValueError("give either `algorithm` or `algorithms`")
        return self


class RoutesOutput(RouteOptions):
    """Routes for a table of trips, as `wayscore route --pairs` finds them."""

    kind: Literal["routes"]
    pairs: LocalPath
    """The table of trips, with the columns `from_lat`, `from_lon`, `to_lat` and `to_lon`."""


class _FleetOutput(BaseOutput):
    requests: LocalPath
    """The table of requests, with the columns `from_lat`, `from_lon`, `to_lat`, `to_lon` and
    `time`."""
    fleet: LocalPath | None = None
    """A table with the `lat` and `lon` at which each vehicle starts. Give it in place of a number
    of vehicles or drivers."""
    algorithm: Keyword | None = None
    """The method of dispatch. Without this setting, it is `linear` for `rideshare` and `stable` for
    `assign`."""
    max_wait_min: float | None = None
    """The longest wait from a request to its pickup, in minutes. Without it, `assign` allows 10
    minutes, and `rideshare` keeps only to its deadline."""
    risk_weight: float | None = None
    """How much risk counts beside time. At 1, the two count equally on an average street. Without
    this setting, risk does not count."""
    rush_hour: bool | None = None
    """Whether the streets that have no measured speeds are slowed at rush hour, by a made-up
    curve."""
    seed: int | None = None
    """The seed from which the vehicles are placed at random. Without it, the seed is 0."""
    date_order: DateOrder | None = None
    """How to read a date such as 03/04/2024 in the tables."""

    def _check_either(self, setting: str) -> Self:
        if (getattr(self, setting) is None) == (self.fleet is None):
            raise ValueError(f"give exactly one of `{setting}` and `fleet`")
        return self


class RideshareOutput(_FleetOutput):
    """A plan for shared rides, as `wayscore rideshare` makes it."""

    kind: Literal["rideshare"]
    vehicles: int | None = None
    """How many vehicles to place at random. Give either this or `fleet`."""
    capacity: int | None = None
    """The number of seats in a vehicle. Without it, there are 4."""
    deadline_min: float | None = None
    """The longest time from a request's release to its drop-off, in minutes. Without it, the limit
    is 30."""
    max_detour_min: float | None = None
    """How many minutes later a rider may arrive than by leaving at once and going straight
    there."""

    @model_validator(mode="after")
    def _check_vehicles(self) -> Self:
        return self._check_either("vehicles")


class AssignOutput(_FleetOutput):
    """A plan that matches drivers with customers, as `wayscore assign` makes it."""

    kind: Literal["assign"]
    drivers: int | None = None
    """How many drivers to place at random. Give either this or `fleet`."""
    batch_s: float | None = None
    """The seconds between two rounds of matching. Without it, they are 10 seconds apart."""
    patience_min: float | None = None
    """How many minutes a customer without a driver waits before leaving. Without it, a customer
    waits 3 minutes."""
    shift_min: float | None = None
    """How many minutes a driver takes requests. Without it, a shift lasts 480 minutes."""
    nearest: int | None = None
    """How many of the nearest drivers the algorithm `knd` considers. Without it, the algorithm
    considers 5."""

    @model_validator(mode="after")
    def _check_drivers(self) -> Self:
        return self._check_either("drivers")


class EvaluateOutput(BaseOutput):
    """A test of the routes against later records, as `wayscore evaluate` makes it."""

    kind: Literal["evaluate"]
    mode: TravelMode = "walk"
    """The graph to test."""
    objective: Literal["safety", "navigability"] = "safety"
    """What the routes are tested for."""
    as_of: str | None = None
    """The date that divides the records: the streets are scored with the earlier ones, and the
    routes are tested on the later ones. Without it, the last quarter of the records is the test."""
    until: str | None = None
    """The date on which the test ends."""
    trips: int = Field(default=200, ge=10, le=10_000)
    """How many random trips are routed."""
    overhead: float | None = None
    """How much longer than the shortest route a route may be, in percent, up to 200. Without it,
    the limit is 20."""
    seed: int = Field(default=0, ge=0)
    """The seed of the random trips and of the confidence intervals."""
    at: str | None = None
    """The time to score the streets for: a time of day such as `"22:00"`, a moment such as
    `2024-01-31T22:00`, `now`, `day` or `night`. Without it, the scores are those of the day."""
    counts: LocalPath | None = None
    """A table of counts of walkers, against which footfall and risk are tested."""
    minutes: float | None = None
    """How many minutes each count lasted, if no column of `counts` says so."""
    tune: bool = False
    """Whether the kernel and the decay are also fitted, on earlier records."""


class ExportOutput(_Weighed):
    """The graph in another tool's format, as `wayscore export` writes it."""

    kind: Literal["export"]
    format: str
    """The format to write: `gpkg`, `geojson`, `graphml`, `pgrouting`, `osrm`, `valhalla`,
    `graphhopper` or `openrouteservice`."""
    strength: float = 1.0
    """How hard the other router avoids risk."""
    valhalla_url: Url | None = None
    """The address of your Valhalla server, against which the exported lines are checked."""


class HotspotsOutput(BaseOutput):
    """Lists of the worst stretches of street, as `wayscore hotspots` makes them."""

    kind: Literal["hotspots"]
    mode: TravelMode = "walk"
    """The graph to use."""
    at: str | None = None
    """The time to score the streets for: a time of day such as `"22:00"`, a moment such as
    `2024-01-31T22:00`, `now`, `day` or `night`. Without it, the scores are those of the day."""
    by: Keyword = "harm"
    """How the stretches are ranked: `harm` ranks them by where most happens, and `risk` by the risk
    to one walker."""
    top: int | None = None
    """How many stretches are listed. Without it, there are 10, or 5 for each zone."""
    zones: LocalPath | None = None
    """A file of polygons, such as wards. Each polygon gets a list of its own."""
    zones_name: str | None = None
    """The column that names each zone. Without it, wayscore takes the likeliest column."""
    zones_crs: str | None = None
    """The coordinate system of the zones, if their file names none."""
    zones_layer: str | None = None
    """The layer to read, if the file of zones has several."""

    @model_validator(mode="after")
    def _check_zones(self) -> Self:
        if not self.zones and (self.zones_name or self.zones_crs or self.zones_layer):
            raise ValueError("`zones_name`, `zones_crs` and `zones_layer` need `zones`")
        return self


Output = Annotated[
    RoutesOutput | RideshareOutput | AssignOutput | EvaluateOutput | ExportOutput | HotspotsOutput,
    Field(discriminator="kind"),
]
