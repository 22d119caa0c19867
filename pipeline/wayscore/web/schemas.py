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

_END = "`lat,lon` or a place name."
_AT = "`22:00`, `2200`, `10pm`, `2024-01-31T22:00`, `now`, `day` or `night`. The default is `day`."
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

    mode: str = _choice("walk", ("walk", "drive"), "How to travel.")
    at: str | None = Field(None, description=_AT)


class RouteQuery(_Query):
    start: str = Field(alias="from", description=_END)
    end: str = Field(alias="to", description=_END)
    objective: str = _choice("safety", options.OBJECTIVES, "What makes a route good.")
    algorithm: str | None = _choice(None, options.ALGORITHMS, "The default is the objective's.")
    overhead: _Percent = _number(
        options.DEFAULT_OVERHEAD, options.MAX_OVERHEAD, "Percent longer than the shortest route."
    )
    budget: str = _choice("length", options.BUDGETS, "What the overhead is a share of.")
    profile: str | None = Field(None, description="Such as `step-free` or `fewest-incidents`.")
    weight: list[str] = Field([], description="Multiplies a factor of risk: `lighting=10`.")
    avoid: list[str] = Field([], description=f"Kinds of caution: {', '.join(KINDS)}.")
    turn_penalty: float = _number(0, options.MAX_TURN_PENALTY, "The points that a turn costs.")
    alternatives: int = _number(0, options.MAX_ALTERNATIVES, "How many further routes to look for.")
    time_limit: float | None = Field(
        None, ge=0, le=MAX_TIME_LIMIT_S, description="Seconds for `best`."
    )
    risk_margin: _Percent | None = Field(
        None, description="For `both`: percent above the least risk."
    )
    turn_scores: str | None = Field(
        None, description="For `best` and the MSR family: `straight=15,right=10,left=5`."
    )
    language: str = _choice(DEFAULT_LANGUAGE, LANGUAGES, "Of the directions and the summary.")


class ExplainQuery(_Query):
    edge: int | None = Field(None, description="An `edge_id`.")
    near: str | None = Field(None, description=f"In place of `edge`: {_END}")


class NearestStreet(BaseModel):
    lat: float
    lon: float
    distance_m: float = Field(description="In a straight line.")
    street: str | None


class Problem(BaseModel):
    error: str
    field: str | None = Field(description="The parameter at fault, if it is one.")
    nearest: dict[Literal["from", "to"], NearestStreet] = Field(
        {}, description="Where an end that is cut off, as in a closed park, could be moved to."
    )


class Line(BaseModel):
    type: Literal["LineString"]
    coordinates: list[tuple[float, float]] = Field(description="Longitudes and latitudes.")


class RouteProperties(BaseModel):
    """Each total is also given for the shortest route, as `shortest_risk` and so on."""

    model_config = ConfigDict(extra="allow")

    algorithm: str
    edge_ids: list[int]
    length_m: float
    shortest_length_m: float
    travel_time_s: float
    score: float = Field(description="The summed `safety_classic` or `navigability`.")
    turn_score: float
    risk: float = Field(description=_RISK)
    secluded_m: float = Field(
        description="How much is out of sight of a street, unlit, in a tunnel or on a fast road."
    )
    cautions: list[Caution]
    turns: int
    blind_turns: int = Field(description="Turns with no traffic lights or named place near.")
    effort: float = Field(description="In unmarked turns at a plain crossroads.")
    summary: str
    period: Literal["day", "night"]
    confidence: float = Field(description="From 0 to 1. Below 0.5, low risk means unknown.")
    from_snap_m: float
    to_snap_m: float
    elapsed_ms: float
    is_exact: bool
    notes: list[str] = Field(description="Show these: one may say that the route is riskier.")
    directions: list[Step]
    alternatives: "list[RouteFeature]"


class RouteFeature(BaseModel):
    type: Literal["Feature"]
    geometry: Line
    properties: RouteProperties


class Routes(BaseModel):
    type: Literal["FeatureCollection"]
    version: str
    attribution: list[str]
    warnings: list[str] = Field(description="Show these to anyone who relies on the route.")
    features: list[RouteFeature]


class Explanation(BaseModel):
    """It has all that `wayscore explain --json` prints, and the street's line."""

    model_config = ConfigDict(extra="allow")

    version: str
    period: Literal["day", "night"]
    edges: list[dict[str, Any]]
    geometry: Line
    risk: float
    walkers: dict[str, bool | float | None] | None = Field(
        description="How `risk` allows for footfall."
    )
    risk_factors: dict[str, float] = Field(description="They add up to `risk`.")
    navigability_factors: dict[str, float]
    crime_count: int
    crimes: list[dict[str, Any]] = Field(
        description="The weightiest, with dates, places, ids and links."
    )
    warnings: list[str]


class Place(BaseModel):
    name: str
    kind: str
    lat: float
    lon: float
    radius_m: float
    area: str | None = Field(description="The named area nearest to it, to tell namesakes apart.")


class ServedManifest(Manifest):
    cautions: list[str] = Field(serialization_alias="warnings")


class Health(BaseModel):
    status: Literal["ok", "behind"] = Field(
        description="`behind` if the latest version could not be loaded. The log says why."
    )
    version: str
    as_of: datetime
    warnings: list[str]
