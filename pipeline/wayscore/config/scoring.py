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
    base: Points = 8.0
    police_bonus: Points = 3.0
    police_radius_m: Metres = 300.0
    crime_radius_m: Metres = 30.0
    dark_penalty: Points = 2.0
    hazard_penalty: Points = 1.0
    traffic_penalty: Points = 1.0
    dead_zone_penalty: Points = 1.0
    night_bus_bonus: Points = 1.0


class RiskWeights(Section):
    """One for each factor of risk. By day, a street of which nothing is known sums to 1 prior.

    Any other key names an added factor. Whether the city has it is checked with its sources.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Weight | None] = Field(init=False)

    crime: Weight = 1.0
    base: Weight = 0.2
    scene: Weight = 0.2
    district: Weight = 0.3
    shop_fronts: Weight = 0.15
    police: Weight = 0.1
    transit: Weight = 0.05
    lighting: Weight = 2.0
    footway: Weight = 0.5
    underpass: Weight = 2.0
    lights_out: Weight = 2.0
    hazard: Weight = 1.0
    traffic: Weight = 0.25
    dead_zone: Weight = 0.5
    night_buses: Weight = 0.25
    few_people: Weight = 0.25
    seclusion: Weight = 0.75
    isolation: Weight = 4.0
    fast_road: Weight = 4.0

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
    kernel_m: float = Field(default=30.0, ge=10, le=1000)
    neighbourhood_m: float = Field(default=100.0, ge=10, le=1000)
    neighbourhood_share: float = Field(default=0.3, ge=0, le=1)
    max_kernel_m: float = Field(default=1600.0, ge=0, le=10_000)
    footfall_exponent: float = Field(default=0.7, ge=0, le=1)
    half_life_days: float = Field(default=1825.0, ge=1, le=100_000)
    other_time_weight: float = Field(default=0.5, ge=0, le=1)
    severity: dict[str, Weight] = {}
    unknown_severity: Weight | None = None  # If not set, that of the class of offence.
    prior_per_km2: float = Field(default=5.0, gt=0, le=100_000)
    night_prior: Weight = 1.5
    weights: RiskWeights = RiskWeights()
    lamp_radius_m: Metres = 25.0
    shop_radius_m: Metres = 40.0
    transit_radius_m: Metres = 150.0
    police_radius_m: Metres = 400.0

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
    turn_by_car_m: Metres = 150.0
    crossing_m: Metres = 5.0
    per_metre: float = Field(default=0.2, ge=0, le=100)
    extra_secluded_m: Metres = 90.0


class Navigability(Section):
    landmark_radius_m: Metres = 40.0
    prominence: dict[str, Points] = {}
    notable: Points = 3.0
    signal: Points = 2.0
    name: Points = 1.0
    main_road: Points = 2.0
    hazard: Points = 2.0
    congestion: Points = 4.0
    dead_zone: Points = 3.0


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
    holds_hours: float = Field(default=24.0, gt=0, le=8760)
    window_days: float = Field(default=90.0, ge=1, le=3650)
    min_days: int = Field(default=3, ge=1)
    slowdown: float = Field(default=3.0, ge=1, le=20)


class Hazards(Section):
    holds_days: float = Field(default=365.0, gt=0, le=36_500)
    half_life_days: float = Field(default=180.0, ge=1, le=100_000)


class Buses(Section):
    window_days: int = Field(default=28, ge=1, le=3650)
    noise_m: float = Field(default=15.0, ge=3, le=50)
    dead_zone_buses: int = Field(default=10, ge=1)


class SceneEffect(Section):
    """Points that a street gains, or loses, where photos show a scene."""

    safety: float = Field(default=0.0, ge=-MAX_SCORE, le=MAX_SCORE)
    navigability: float = Field(default=0.0, ge=-MAX_SCORE, le=MAX_SCORE)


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
    per_walker: bool = True  # Without it, risk allows neither for footfall nor for seclusion.
    simple: bool = True  # Without it, turns and detours cost nothing.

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
    max_match_m: Metres = 100.0
    classic: ClassicRule = ClassicRule()
    risk: Risk = Risk()
    detours: Detours = Detours()
    navigability: Navigability = Navigability()
    effort: Effort = Effort()
    traffic: Traffic = Traffic()
    hazards: Hazards = Hazards()
    buses: Buses = Buses()
    scenes: dict[str, SceneEffect] = _SCENES
    profiles: dict[Name, Profile] = _PROFILES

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
