"""What each part of a score stands for, in words for people."""

from wayscore.config.factor_set import built_in_factors
from wayscore.config.factors import Factor

_OF_NO_KIND = {
    "crime": "reported incidents nearby",
    "base": "what any street carries",
    "shop_fronts": "few shop fronts",
    "transit": "no transit stop close by",
    "lighting": "unlit, or not known to be lit",
    "footway": "no footway, or a main road not known to have one",
    "underpass": "an underpass, a tunnel or a covered way",
    "few_people": "the chance that few other people are around",
    "seclusion": "away from the street, or out of sight of any",
    "isolation": "a road with no homes, shops or side streets near",
    "fast_road": "a fast road or a flyover, with no pavement on the map",
}
CLASSIC_CAUSES = {
    "base": "what every street starts with",
    "crime": "a crime was reported on it or beside it",
    "police_station": "a police station is near",
    "hazard": "a complaint about it is open",
    "traffic": "its traffic is held up",
    "dead_zone": "GPS fails on it",
    "night_buses": "buses pass after dark",
    "scene": "photos show its surroundings",
    "limit": "the score is kept from 0 to 15",
    "other": "the release that scored it counted other evidence",
}
CONFIDENCE_CAUSES = {
    "records": "recent, well-placed records of incidents in the neighbourhood",
    "lighting": "it is known whether it is lit",
    "surveys": "other evidence about it, such as audits",
    "footfall": "the number of people who walk here is partly a guess",
    "other": "evidence that this release does not weigh in the same way",
}
NAVIGABILITY_CAUSES = {
    "landmark": "its landmarks",
    "signal": "its traffic lights",
    "name": "having a name",
    "road_class": "being a main street",
}


def factor_meanings() -> dict[str, str]:
    """Return the words for each built-in factor of risk. A manifest has those of other packages."""
    return _OF_NO_KIND | {factor.name: factor.meaning for factor in built_in_factors().of(Factor)}


def risk_unit(*, is_per_walker: bool) -> str:
    unit = "weighted incidents a year within 50 m of the way"
    return f"{unit}, adjusted to one walker" if is_per_walker else unit
