"""The API's requests and replies, as its OpenAPI document describes them."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from wayscore.directions import Caution, Step
from wayscore.languages import DEFAULT_LANGUAGE, LANGUAGES
from wayscore.routing import options
from wayscore.schema.cautions import KINDS
from wayscore.store.manifest import Manifest
from wayscore.web.settings import MAX_TIME_LIMIT_S

_END = "as `lat,lon`, a place name or an address."
_AT = (
    "The time of travel, such as `22:00`, `2200`, `10pm`, `2024-01-31T22:00`, `now`, `day` or "
    "`night`. The default is `day`."
)
_RISK = (
    "Weighted incidents a year within 50 m of the way. On foot it is adjusted to one walker, "
    "except under a profile such as `fewest-incidents` and in a graph of format version 1."
)


def _choice(default: str | None, choices: Iterable[str], description: str) -> Any:
    """The choices are only listed: routing checks them, and words the error as it does anywhere."""
    return Field(default, description=description, json_schema_extra={"enum": [*choices]})


def _number(default: float, most: float, description: str) -> Any:
    return Field(
        default, description=description, json_schema_extra={"minimum": 0, "maximum": most}
    )


def _read_percent(given: str, info: ValidationInfo) -> float:
    return options.read_percent(given, str(info.field_name))


_Percent = Annotated[float, BeforeValidator(_read_percent)]


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid")

    mode: str = _choice("walk", ("walk", "drive"), "The mode of travel.")
    at: str | None = Field(None, description=_AT)


class RouteQuery(_Query):
    start: str = Field(alias="from", description=f"The start, {_END}")
    end: str = Field(alias="to", description=f"The destination, {_END}")
    objective: str = _choice(
        "safety",
        options.OBJECTIVES,
        "Whether to seek the safest route, the easiest to follow, or both.",
    )
    algorithm: str | None = _choice(
        None,
        options.ALGORITHMS,
        "The search. The default is `least-risk` for safety, and otherwise `easiest`.",
    )
    overhead: _Percent = _number(
        options.DEFAULT_OVERHEAD,
        options.MAX_OVERHEAD,
        "How much longer than the shortest the route may be, in percent.",
    )
    budget: str = _choice(
        "length",
        options.BUDGETS,
        "Whether the overhead applies to the shortest length or to the fastest time.",
    )
    profile: str | None = Field(
        None, description="A named set of weights and things to avoid, such as `step-free`."
    )
    weight: list[str] = Field(
        [],
        description="Multipliers for factors of risk, such as `lighting=10`. Repeat the parameter, "
        "or separate several values with commas.",
    )
    avoid: list[str] = Field(
        [],
        description=f"The kinds of caution to keep off, given like `weight`: {', '.join(KINDS)}.",
    )
    turn_penalty: float = _number(
        0, options.MAX_TURN_PENALTY, "The points that a turn at a plain crossroads costs."
    )
    alternatives: int = _number(0, options.MAX_ALTERNATIVES, "How many further routes to look for.")
    time_limit: float | None = Field(
        None,
        ge=0,
        le=MAX_TIME_LIMIT_S,
        description="The seconds that the algorithm `best` may take.",
    )
    risk_margin: _Percent | None = Field(
        None,
        description="For the objective `both`, the percent by which the risk may exceed the least.",
    )
    turn_scores: str | None = Field(
        None,
        description="The points that `best` and the MSR algorithms earn at each junction, such as "
        "`straight=15,right=10,left=5`.",
    )
    language: str = _choice(
        DEFAULT_LANGUAGE, LANGUAGES, "The language of the directions and the summary."
    )


class ExplainQuery(_Query):
    edge: int | None = Field(None, description="The `edge_id` of the street.")
    near: str | None = Field(None, description=f"A place on or near the street, {_END}")


class NearestStreet(BaseModel):
    lat: float = Field(description="The latitude of the nearest open point.")
    lon: float = Field(description="The longitude of that point.")
    distance_m: float = Field(description="Its distance from the given end, in a straight line.")
    street: str | None = Field(description="The name of its street, if that has one.")


class Problem(BaseModel):
    error: str = Field(description="The cause and the remedy.")
    field: str | None = Field(description="The parameter at fault, if there is one.")
    nearest: dict[Literal["from", "to"], NearestStreet] = Field(
        {}, description="Where an end that is cut off, as in a closed park, could be moved to."
    )


class Line(BaseModel):
    type: Literal["LineString"] = Field(description="The GeoJSON type.")
    coordinates: list[tuple[float, float]] = Field(
        description="The points, each as longitude and latitude."
    )


class RouteProperties(BaseModel):
    """Each total is also given for the shortest route, as `shortest_risk` and so on."""

    model_config = ConfigDict(extra="allow")

    algorithm: str = Field(description="The search that found the route.")
    edge_ids: list[int] = Field(
        description="The edges in order. The ids hold only for this `version`."
    )
    length_m: float = Field(description="The route's length.")
    shortest_length_m: float = Field(description="The length of the shortest route.")
    travel_time_s: float = Field(description="The time that the route takes.")
    score: float = Field(description="The sum of `safety_classic` or `navigability`.")
    turn_score: float = Field(
        description="The points from `turn_scores`, less those of `turn_penalty`."
    )
    risk: float = Field(description=_RISK)
    secluded_m: float = Field(
        description="The length that is out of sight of a street, unlit, in a tunnel or on a fast "
        "road."
    )
    cautions: list[Caution] = Field(description="The stretches to know of beforehand, in order.")
    turns: int = Field(description="The number of bends of 40 degrees or more at junctions.")
    blind_turns: int = Field(description="The turns with no traffic lights or named place near.")
    effort: float = Field(
        description="How hard the route is to follow, in unmarked turns at a plain crossroads."
    )
    summary: str = Field(description="The route in a sentence or two.")
    period: Literal["day", "night"] = Field(
        description="Whether the risk is the day's or the night's."
    )
    confidence: float = Field(
        description="How much is known along the way, from 0 to 1. Below 0.5, a low risk means "
        "unknown and not safe."
    )
    from_snap_m: float = Field(description="The distance from the given start to the route.")
    to_snap_m: float = Field(description="The distance from the route to the given destination.")
    elapsed_ms: float = Field(description="How long the query took.")
    is_exact: bool = Field(
        description="Whether it is proved that no route in the budget is better."
    )
    notes: list[str] = Field(
        description="Sentences to show with the route. One may say that the route is riskier, or "
        "that something could not be avoided."
    )
    directions: list[Step] = Field(description="The steps to follow, in order.")
    alternatives: "list[RouteFeature]" = Field(description="The further routes that were found.")


class RouteFeature(BaseModel):
    type: Literal["Feature"] = Field(description="The GeoJSON type.")
    geometry: Line = Field(description="The route's line.")
    properties: RouteProperties = Field(description="Its figures, cautions and directions.")


class Routes(BaseModel):
    type: Literal["FeatureCollection"] = Field(description="The GeoJSON type.")
    version: str = Field(description="The version of the graph that answered.")
    attribution: list[str] = Field(description="The credits to show with the route.")
    warnings: list[str] = Field(description="Sentences to show to anyone who relies on the graph.")
    features: list[RouteFeature] = Field(description="The route, as the only item.")


class Explanation(BaseModel):
    """Besides these keys, it has all the others that `wayscore explain --json` prints."""

    model_config = ConfigDict(extra="allow")

    version: str = Field(description="The version of the graph that answered.")
    period: Literal["day", "night"] = Field(
        description="Whether the risk is the day's or the night's."
    )
    edges: list[dict[str, Any]] = Field(description="The explained edge, with its ids.")
    geometry: Line = Field(description="The street's line.")
    risk: float = Field(description="The street's risk in that period.")
    walkers: dict[str, bool | float | None] | None = Field(
        description="How `risk` allows for footfall."
    )
    risk_factors: dict[str, float] = Field(description="What each factor adds to `risk`.")
    navigability_factors: dict[str, float] = Field(
        description="What each factor adds to navigability."
    )
    crime_count: int = Field(description="How many incidents count for the street.")
    crimes: list[dict[str, Any]] = Field(
        description="The incidents that weigh most, with dates, places, ids and links."
    )
    warnings: list[str] = Field(description="Sentences to show to anyone who relies on the graph.")


class Place(BaseModel):
    name: str = Field(description="The place's name or address.")
    kind: str = Field(description="The sort of place, such as a street or a station.")
    lat: float = Field(description="The latitude at which a route to it would end.")
    lon: float = Field(description="The longitude of that point.")
    radius_m: float = Field(description="How far the place extends.")
    area: str | None = Field(description="The named area nearest to it, to tell namesakes apart.")


class ServedManifest(Manifest):
    cautions: list[str] = Field(serialization_alias="warnings")


class Health(BaseModel):
    status: Literal["ok", "behind"] = Field(
        description="`behind` if the latest version could not be loaded. The log says why."
    )
    version: str = Field(description="The version that is being served.")
    as_of: datetime = Field(description="The moment that this version describes.")
    warnings: list[str] = Field(description="Sentences to show to anyone who relies on the graph.")
