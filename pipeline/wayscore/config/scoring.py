"""The `scoring` section of a config: every weight and radius, with its default."""

from typing import Annotated

from pydantic import Field, field_validator

from wayscore.config.base import Metres, Name, Section
from wayscore.errors import suggest

MAX_SCORE = 15.0
MAX_WEIGHT = 1000.0

Points = Annotated[float, Field(ge=0, le=MAX_SCORE)]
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
    """One for each factor of risk. By day, a street of which nothing is known sums to 1 prior."""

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


FACTORS = tuple(RiskWeights.model_fields)


class Risk(Section):
    kernel_m: float = Field(default=25.0, ge=10, le=1000)
    neighbourhood_m: float = Field(default=100.0, ge=10, le=1000)
    neighbourhood_share: float = Field(default=0.3, ge=0, le=1)
    half_life_days: float = Field(default=1825.0, ge=1, le=100_000)
    other_time_weight: float = Field(default=0.5, ge=0, le=1)
    severity: dict[str, Weight] = {}
    unknown_severity: Weight = 1.0
    prior_per_km2: float = Field(default=5.0, gt=0, le=100_000)
    night_prior: Weight = 1.5
    weights: RiskWeights = RiskWeights()
    lamp_radius_m: Metres = 25.0
    shop_radius_m: Metres = 40.0
    transit_radius_m: Metres = 150.0
    police_radius_m: Metres = 400.0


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

_PROFILES = {
    "well-lit": {"lighting": 100.0, "lights_out": 100.0},
    "reports-only": {f: float(f in ("crime", "lights_out", "hazard", "traffic")) for f in FACTORS},
}


class Scoring(Section):
    max_match_m: Metres = 100.0
    classic: ClassicRule = ClassicRule()
    risk: Risk = Risk()
    navigability: Navigability = Navigability()
    traffic: Traffic = Traffic()
    hazards: Hazards = Hazards()
    buses: Buses = Buses()
    scenes: dict[str, SceneEffect] = _SCENES
    profiles: dict[Name, dict[str, Weight]] = _PROFILES

    @field_validator("scenes")
    @classmethod
    def _add_to_the_usual(cls, given: dict[str, SceneEffect]) -> dict[str, SceneEffect]:
        return {**_SCENES, **given}

    @field_validator("profiles")
    @classmethod
    def _add_to_the_built_in(
        cls, given: dict[str, dict[str, float]]
    ) -> dict[str, dict[str, float]]:
        given = {name: {k.lower(): n for k, n in own.items()} for name, own in given.items()}
        for name, weights in given.items():
            for factor in weights.keys() - set(FACTORS):
                raise ValueError(f"{name}: unknown factor {factor!r}; {suggest(factor, FACTORS)}")
        return {**_PROFILES, **given}
