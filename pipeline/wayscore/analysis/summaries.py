"""A street's explanation in a few plain sentences, for each of its scores."""

from typing import Any

from wayscore.schema.cautions import LOW_CONFIDENCE
from wayscore.scoring.meanings import NAVIGABILITY_CAUSES, factor_meanings

_HIGH_CONFIDENCE = 0.8
_CLEAR_SHARE = 0.6  # of the city's streets, to be called above or below them
_MAIN_SHARE = 0.15
_MOST_CAUSES = 2


def summarise(why: dict[str, Any]) -> dict[str, str]:
    """`why` is the explanation of one edge. `safety` is for its period."""
    (edge,) = why["edges"]
    return {
        "safety": " ".join(filter(None, (_rank(why), _causes(why), _sureness(edge)))),
        "safety_classic": _classic(edge, why["classic_parts"]),
        "navigability": _navigability(edge, why["navigability_factors"]),
        "confidence": _confidence(edge),
    }


def _rank(why: dict[str, Any]) -> str:
    when = "At night" if why["period"] == "night" else "By day"
    riskier, calmer = why["rank"]["lower_share"], why["rank"]["higher_share"]
    which = "well-documented " * (why["rank"]["among"] == "known")
    if calmer >= _CLEAR_SHARE:
        return f"{when} it has more risk than {_percent(calmer)} of this city's {which}streets."
    if why["edges"][0]["confidence"] < LOW_CONFIDENCE:
        return f"{when} nothing on record makes it stand out in this city."
    if riskier >= _CLEAR_SHARE:
        return f"{when} it has less risk than {_percent(riskier)} of this city's {which}streets."
    return f"{when} its risk is about average for this city."


def _causes(why: dict[str, Any]) -> str:
    meanings = factor_meanings() | {k: v["meaning"] for k, v in why["added_factors"].items()}
    largest = [(k, risk) for k, risk in why["risk_factors"].items() if risk > 0][:_MOST_CAUSES]
    main = largest[:1] + [one for one in largest[1:] if one[1] >= _MAIN_SHARE * why["risk"]]
    if not main:
        return ""
    causes = "; ".join(meanings.get(name, name.replace("_", " ")) for name, _ in main)
    return f"Main {'causes' if len(main) > 1 else 'cause'} of its risk: {causes}."


def _sureness(edge: dict[str, Any]) -> str:
    if edge["confidence"] < LOW_CONFIDENCE:
        return "Little is known about it, so a good score means unknown, not safe."
    amount = "plenty" if edge["confidence"] >= _HIGH_CONFIDENCE else "a fair amount"
    return f"This rests on {amount} of evidence."


def _classic(edge: dict[str, Any], parts: list[dict[str, Any]]) -> str:
    score = f"{edge['safety_classic']:.3g} of 15"
    causes = {part["name"]: part["meaning"] for part in parts if part["name"] != "base"}
    if not causes:
        return (
            f"{score}, which every street starts with. The rule finds nothing on this street "
            "to add or take away, which does not make it safe."
        )
    return f"{score}, because {causes.get('crime') or ' and '.join(causes.values())}."


def _navigability(edge: dict[str, Any], factors: dict[str, float]) -> str:
    score = f"{edge['navigability']:.2g} of 15 for being easy to recognise"
    best = max(factors, key=factors.__getitem__)
    if factors[best] <= 0:
        return f"{score}. The map shows no name, landmark or traffic lights on it."
    return f"{score}, mainly for {NAVIGABILITY_CAUSES.get(best, best.replace('_', ' '))}."


def _confidence(edge: dict[str, Any]) -> str:
    if edge["confidence"] < LOW_CONFIDENCE:
        return "Little evidence covers this street, so a good score means unknown, not safe."
    amount = "Plenty" if edge["confidence"] >= _HIGH_CONFIDENCE else "A fair amount"
    return (
        f"{amount} of evidence covers this street. That says how sure its scores are, not how good."
    )


def _percent(share: float) -> str:
    """Cut, so that no street is said to beat all."""
    return f"{min(int(share * 100), 99)}%"
