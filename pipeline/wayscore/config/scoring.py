"""The `scoring` section of a config: every weight and radius, with its default."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from wayscore.config.base import STORED, Metres, Name, Section
from wayscore.errors import WayscoreError
from wayscore.schema.cautions import parse_avoid

MAX_SCORE = 15.0
MAX_WEIGHT = 1000.0

Points = Annotated[float, Field(ge=0, le=MAX_SCORE)]
Share = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(ge=0, le=MAX_WEIGHT)]


class ClassicRule(Section):
    """The points of `safety_classic`, the scoring rule of Kaur's thesis."""

    base: Points = 8.0
    """The score from which every street starts."""
    police_bonus: Points = 3.0
    """The points added once for a police station nearby, whether it is on the map or in a source.
    """
    police_radius_m: Metres = 300.0
    """How near a police station must be for a street to get the bonus."""
    crime_radius_m: Metres = 30.0
    """A street this near a crime of any age scores 0. If no street is that near, the crime's own
    street scores 0.
    """
    dark_penalty: Points = 2.0
    """The points taken off for an open complaint about a street light."""
    hazard_penalty: Points = 1.0
    """The points taken off for each kind of hazard that has an open complaint: an open drain, a
    damaged surface or standing water.
    """
    traffic_penalty: Points = 1.0
    """The points taken off for a standing or recurring traffic problem."""
    dead_zone_penalty: Points = 1.0
    """The points taken off for a street in a GPS dead zone."""
    night_bus_bonus: Points = 1.0
    """The points added for a street with a bus at least every four hours of darkness."""


class RiskWeights(Section):
    """One for each factor of risk. By day, a street of which nothing is known sums to 1 prior.

    Any other key names an added factor. Whether the city has it is checked with its sources.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Weight | None] = Field(init=False)

    crime: Weight = 1.0
    """The weight of all reported crime."""
    base: Weight = 0.2
    """The part of the prior that every street carries."""
    scene: Weight = 0.2
    """The weight of what photos show. A street without photos gets this much of the prior. Each
    point of safety that its scenes take away doubles that amount, and each point that they give
    halves it.
    """
    district: Weight = 0.3
    """The weight of the district's crime rate. A street in an average district, or in none, gets
    this much of the prior, and other streets get from a quarter to four times as much.
    """
    shop_fronts: Weight = 0.15
    """The weight of having no shop within `shop_radius_m`. The factor falls to nothing on a street
    with a shop every 50 m.
    """
    police: Weight = 0.1
    """The weight of being `police_radius_m` or further from a police station."""
    transit: Weight = 0.05
    """The weight of being `transit_radius_m` or further from a stop or a station."""
    lighting: Weight = 2.0
    """The weight of being unlit, or not known to be lit. It counts only at night."""
    footway: Weight = 0.5
    """The weight of a road that is tagged as having no pavement, or of a main road that is not
    known to have one. It counts only on foot.
    """
    underpass: Weight = 2.0
    """The weight of a tunnel, a passage or a covered way. It counts only on foot."""
    lights_out: Weight = 2.0
    """The weight of an open complaint about a street light. It counts only at night."""
    hazard: Weight = 1.0
    """The weight of an open complaint about an open drain, a damaged surface or standing water."""
    traffic: Weight = 0.25
    """The weight of a standing or recurring traffic problem."""
    dead_zone: Weight = 0.5
    """The weight of lying in a GPS dead zone."""
    night_buses: Weight = 0.25
    """The weight of having no known bus after dark. It counts only at night."""
    few_people: Weight = 0.25
    """The weight of having few other walkers on the street. It counts only on foot."""
    seclusion: Weight = 0.75
    """The weight of being away from every public street, as a path through a park is. It counts
    only on foot.
    """
    isolation: Weight = 4.0
    """The weight of a road that is over 200 m from any side street, shop or station. It counts only
    on foot.
    """
    fast_road: Weight = 4.0
    """The weight of a flyover, or a road of 50 mph (80 km/h) or more, that has no pavement on the
    map. It counts only on foot.
    """

    @property
    def added(self) -> dict[str, float | None]:
        """None for a factor that is named without a weight, and so has its own."""
        return self.__pydantic_extra__

    @property
    def names(self) -> tuple[str, ...]:
        return (*FACTORS, *self.added)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        return {str(k).lower(): v for k, v in given.items() if v is not None or k not in FACTORS}


# The factors that every graph has, in the order of its columns.
FACTORS = tuple(RiskWeights.model_fields)
NAVIGABILITY_FACTORS = (
    *("landmark", "signal", "name", "road_class"),
    *("hazard", "congestion", "dead_zone", "scene"),
)


class Risk(Section):
    """How incidents, the map and footfall become `risk` and `risk_night`."""

    kernel_m: float = Field(default=30.0, ge=10, le=1000)
    """The standard deviation of the narrow bell curve that spreads an incident over the streets at
    its spot.
    """
    neighbourhood_m: float = Field(default=100.0, ge=10, le=1000)
    """The standard deviation of the wide bell curve that spreads an incident over its
    neighbourhood.
    """
    neighbourhood_share: float = Field(default=0.3, ge=0, le=1)
    """The share of an incident's weight that the wide curve spreads."""
    max_kernel_m: float = Field(default=1600.0, ge=0, le=10_000)
    """The widest curve that may be fitted to a source with few incidents. If you set `kernel_m`,
    `neighbourhood_m` or `neighbourhood_share`, the default becomes 0, which turns the fitting off.
    """
    footfall_exponent: float = Field(default=0.7, ge=0, le=1)
    """How strongly a walker's risk allows for the number of people who share the incidents. At 0
    footfall does not change what an incident counts, and at 1 incidents are divided in full among
    the walkers.
    """
    half_life_days: float = Field(default=1825.0, ge=1, le=100_000)
    """The age at which an incident counts half."""
    other_time_weight: float = Field(default=0.5, ge=0, le=1)
    """What an incident at night counts by day, relative to what it counts by night, and the
    reverse. An incident without a time of day counts equally in both.
    """
    severity: dict[str, Weight] = {}
    """Your own severities, as `{keyword: weight}`. They overrule the built-in severities, in which
    an assault on the street is 1.
    """
    unknown_severity: Weight | None = None
    """The severity of an incident whose offence is not known. If it is not set, a label that is not
    understood weighs 0.1, and an incident of a source without labels weighs 1.
    """
    prior_per_km2: float = Field(default=5.0, gt=0, le=100_000)
    """The weighted incidents a year per km² that are assumed by day where nothing is known."""
    night_prior: Weight = 1.5
    """What the prior is multiplied by at night."""
    weights: RiskWeights = RiskWeights()
    """The weight of each factor of risk. A weight of 0 turns its factor off."""
    lamp_radius_m: Metres = 25.0
    """How near a mapped lamp must be to count for a street without a `lit` tag."""
    shop_radius_m: Metres = 40.0
    """How near a shop must be to count as one of a street's shop fronts."""
    transit_radius_m: Metres = 150.0
    """The distance from a stop or a station at which the factor `transit` applies in full."""
    police_radius_m: Metres = 400.0
    """The distance from a police station at which the factor `police` applies in full."""

    @model_validator(mode="before")
    @classmethod
    def _keep_a_chosen_kernel(cls, given: Any) -> Any:
        """Whoever sets the curves gets those, unless they allow wider ones too."""
        curves = ("kernel_m", "neighbourhood_m", "neighbourhood_share")
        if isinstance(given, dict) and any(given.get(key) is not None for key in curves):
            return {"max_kernel_m": 0.0, **given}
        return given


class Detours(Section):
    """What a least risky route is charged for its trouble, and how much lonelier it may be."""

    turn_m: Metres = 20.0
    """The charge for a turn, a fork or a roundabout on foot, in metres of the shortest route at its
    mean risk. A change of the street's name counts half.
    """
    turn_by_car_m: Metres = 150.0
    """The charge for a turn, a fork or a roundabout by car, in the same unit as `turn_m`."""
    crossing_m: Metres = 5.0
    """The charge for a crossing that is mapped as a way, in the same unit as `turn_m`."""
    per_metre: float = Field(default=0.2, ge=0, le=100)
    """The charge for each metre of the route, in the same unit as `turn_m`. At 0.2, a route that is
    10% longer must be 2% less risky.
    """
    extra_secluded_m: Metres = 90.0
    """The most secluded length that a walk at night may have beyond that of the shortest route. A
    request with a weight below 1 lifts this limit.
    """


class Navigability(Section):
    """The points that add up to a street's `navigability`."""

    landmark_radius_m: Metres = 40.0
    """How near a street or a turn a landmark must be to count. A large landmark's own extent is
    added, up to 100 m.
    """
    prominence: dict[str, Points] = {}
    """Your own points for landmarks, as `{tag: points}`, such as `{amenity=fuel: 6}`. They overrule
    the built-in points for those tags.
    """
    notable: Points = 3.0
    """The points added for a landmark with a Wikidata or Wikipedia entry."""
    signal: Points = 2.0
    """The points for a traffic signal."""
    name: Points = 1.0
    """The points for every 200 m of a street that has a name."""
    main_road: Points = 2.0
    """The points for every 200 m of a main road. A tertiary or pedestrian street gets half."""
    hazard: Points = 2.0
    """The points taken off where a hazard underfoot is certain."""
    congestion: Points = 4.0
    """The points taken off where congestion is certain."""
    dead_zone: Points = 3.0
    """The points taken off for a street that lies wholly in a GPS dead zone."""


class Effort(Section):
    """The effort of following a route. Its unit is one turn at an unmarked crossroads."""

    walk_per_km: float = Field(default=2.2, gt=0, le=MAX_WEIGHT)
    """The effort of walking a kilometre of named main road. A lower value allows longer detours
    to save a turn."""
    drive_per_km: float = Field(default=0.9, gt=0, le=MAX_WEIGHT)
    """The effort of driving a kilometre of named main road. A lower value allows longer detours
    to save a turn."""
    at_landmark: Share = 0.35
    """The effort of a decision at a landmark is multiplied by about this share. A prominent
    landmark lowers the effort a little more than a faint landmark does."""
    at_lights: Share = 0.35
    """The effort of a decision at traffic lights is multiplied by this share."""
    at_end_of_road: Share = 0.9
    """The effort of a turn where the road ends at a T-junction is multiplied by this share."""
    quick_succession: float = Field(default=1.2, ge=1, le=MAX_WEIGHT)
    """The effort of a turn is multiplied by this factor if the turn comes within 50 m of the last
    turn on foot, or within 100 m by car, with no junction between them."""


class Traffic(Section):
    """How traffic posts become problems on the streets."""

    holds_hours: float = Field(default=24.0, gt=0, le=8760)
    """How long a problem lasts if no post says that it is cleared."""
    window_days: float = Field(default=90.0, ge=1, le=3650)
    """How far back posts are searched for recurring congestion. Older posts stay in the evidence,
    but change no score.
    """
    min_days: int = Field(default=3, ge=1)
    """Congestion counts as recurring if it was reported at the same hour on this many days within
    `window_days`.
    """
    slowdown: float = Field(default=3.0, ge=1, le=20)
    """The multiple of its free-flow travel time that a street approaches at an hour of recurring
    congestion.
    """


class Hazards(Section):
    """How long an open complaint counts."""

    holds_days: float = Field(default=365.0, gt=0, le=36_500)
    """The age at which an open complaint is taken to have been dealt with."""
    half_life_days: float = Field(default=180.0, ge=1, le=100_000)
    """The age at which an open complaint counts half."""


class Buses(Section):
    """How the GPS fixes of buses are read."""

    window_days: int = Field(default=28, ge=1, le=3650)
    """How many of the latest days with buses count, however old those days are. Earlier fixes are
    rejected as `old_fix`.
    """
    noise_m: float = Field(default=15.0, ge=3, le=50)
    """The error of a GPS fix on each axis. A fix that is four times as far from every road is
    rejected.
    """
    dead_zone_buses: int = Field(default=10, ge=1)
    """How many different buses must have fallen silent at a place for it to be a GPS dead zone."""


class SceneEffect(Section):
    """Points that a street gains, or loses, where photos show a scene."""

    safety: float = Field(default=0.0, ge=-MAX_SCORE, le=MAX_SCORE)
    """The points added to `safety_classic`. Each point also halves the `scene` factor of the prior,
    and each negative point doubles it.
    """
    navigability: float = Field(default=0.0, ge=-MAX_SCORE, le=MAX_SCORE)
    """The points added to `navigability` for every 200 m of street that the photos show."""


# The shipped model's names, then those of Places365. Nothing here depends on who lives in a place.
_SCENES = {
    scene: effect
    for effect, scenes in (
        (
            SceneEffect(safety=-2, navigability=-1),
            "open_country forest desert mountain "
            "field/wild field/cultivated field_road forest/broadleaf forest_path forest_road "
            "desert/sand desert/vegetation desert_road mountain_path landfill junkyard",
        ),
        (SceneEffect(safety=-1), "industrial industrial_area construction_site"),
        (SceneEffect(safety=1), "residential residential_neighborhood"),
        (
            SceneEffect(safety=1, navigability=1),
            "city downtown plaza shopfront bazaar/outdoor market/outdoor",
        ),
        (SceneEffect(navigability=1), "park high_rise coast skyscraper bridge"),
    )
    for scene in scenes.split()
}


class Profile(BaseModel):
    """A named way of travelling. Every other key is a factor of risk, with its multiplier."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)
    __pydantic_extra__: dict[str, Weight] = Field(init=False)

    avoid: tuple[str, ...] = ()
    """The kinds of caution that routes keep off, such as `[underpass, steps]`."""
    per_walker: bool = True
    """If false, risk allows neither for footfall nor for the dangers of lonely places."""
    simple: bool = True
    """If false, a route is charged nothing for its turns and its length."""

    @property
    def weights(self) -> dict[str, float]:
        return self.__pydantic_extra__

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        given = {str(key).lower(): value for key, value in given.items()}
        if info.context == STORED:
            # An unknown thing to avoid is refused only to whoever asks for this profile.
            return {
                k: v for k, v in given.items() if k in cls.model_fields or type(v) in (int, float)
            }
        try:
            return {**given, "avoid": parse_avoid(given.get("avoid"))}
        except WayscoreError as error:
            raise ValueError(str(error)) from error

    @model_serializer
    def _only_what_differs(self) -> dict[str, Any]:
        own = {
            k: v
            for k, field in Profile.model_fields.items()
            if (v := getattr(self, k)) != field.default
        }
        return {**self.weights, **own}


_REPORTED = ("crime", "lights_out", "hazard", "traffic")
_PROFILES = {
    name: Profile.model_validate(settings)
    for name, settings in {
        "well-lit": {"lighting": 100.0, "lights_out": 100.0},
        "step-free": {"avoid": ("steps", "obstacle")},
        "fewest-incidents": {"per_walker": False, "simple": False},
        "reports-only": {"per_walker": False, **{f: float(f in _REPORTED) for f in FACTORS}},
    }.items()
}


class Scoring(Section):
    """Every weight and radius of the scores. A graph's manifest records the values it used."""

    max_match_m: Metres = 100.0
    """How far from a street evidence may lie. Evidence is rejected if every street is beyond this
    distance, beyond the evidence's own `radius_m`, and beyond its radius in the classic rule.
    """
    classic: ClassicRule = ClassicRule()
    """The points of `safety_classic`."""
    risk: Risk = Risk()
    """The curves, the prior and the weights of `risk` and `risk_night`."""
    detours: Detours = Detours()
    """What the default route is charged for turns, crossings and extra length."""
    navigability: Navigability = Navigability()
    """The points of `navigability`."""
    effort: Effort = Effort()
    """The costs by which the easiest route is chosen."""
    traffic: Traffic = Traffic()
    """How long traffic problems last, and when congestion counts as recurring."""
    hazards: Hazards = Hazards()
    """How long open complaints count."""
    buses: Buses = Buses()
    """How the GPS fixes of buses are read."""
    scenes: dict[str, SceneEffect] = _SCENES
    """The points of each scene that photos may show, as in `park: {safety: -1, navigability: 1}`.
    An entry replaces the built-in entry of that scene alone, and a scene that is not listed has no
    points.
    """
    profiles: dict[Name, Profile] = _PROFILES
    """Named sets of choices for `--profile`. They are added to the built-in `well-lit`,
    `step-free`, `fewest-incidents` and `reports-only`.
    """

    @field_validator("scenes")
    @classmethod
    def _add_to_the_usual(cls, given: dict[str, SceneEffect]) -> dict[str, SceneEffect]:
        return {**_SCENES, **given}

    @field_validator("profiles")
    @classmethod
    def _add_to_the_built_in(cls, given: dict[str, Profile]) -> dict[str, Profile]:
        return {**_PROFILES, **given}

    def with_added_factors(self, weights: Mapping[str, float]) -> Self:
        """Record the weights of added factors, which the built-in `reports-only` leaves out."""
        own = self.risk.weights.model_copy(update=weights)
        profiles = dict(self.profiles)
        if profiles["reports-only"] == _PROFILES["reports-only"]:
            left_out = dict.fromkeys(weights, 0.0)
            profiles["reports-only"] = profiles["reports-only"].model_copy(update=left_out)
        risk = self.risk.model_copy(update={"weights": own})
        return self.model_copy(update={"risk": risk, "profiles": profiles})
