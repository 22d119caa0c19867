"""The `scoring` section of a config: every weight and radius, with its default."""

from typing import Annotated

from pydantic import Field

from wayscore.config.base import Metres, Section

MAX_SCORE = 15.0

Points = Annotated[float, Field(ge=0, le=MAX_SCORE)]


class ClassicRule(Section):
    base: Points = 8.0
    police_bonus: Points = 3.0
    police_radius_m: Metres = 300.0
    crime_radius_m: Metres = 30.0


class Scoring(Section):
    max_match_m: Metres = 100.0
    classic: ClassicRule = ClassicRule()
