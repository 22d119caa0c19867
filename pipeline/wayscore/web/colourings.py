"""The ways in which the page colours streets."""

from itertools import pairwise
from typing import Any

from wayscore.config.scoring import Scoring
from wayscore.schema.cautions import LOW_CONFIDENCE
from wayscore.schema.palette import SafetyScale, Shade, safety_scale
from wayscore.store.manifest import Manifest
from wayscore.web.map_colours import AMOUNTS, BAD, FAIR, GOOD, PLAIN, WORST
from wayscore.web.ranks import RANK_CUTS

_JUST_ABOVE = 0.001
_GREY = "Grey streets are unknown, not safe."
_DASHED = "Dashed streets have little evidence: they are unknown, not safe."
_RANKED = (
    "A rank only compares the streets of this city, by their length. "
    f"Even the lowest risk does not mean safe. {_DASHED}"
)
_RISKY_RANKS = 2  # In so many classes, an unknown street keeps its colour.


def colourings(manifest: Manifest) -> dict[str, dict[str, Any]]:
    """By the property of the tiles that each shows."""
    scale = safety_scale(manifest.format_version)
    return {
        "safety": _safety("Safety by day", scale),
        "safety_night": _safety("Safety by night", scale),
        "safety_classic": _classic(manifest.scoring),
        "navigability": _navigability(manifest.format_version),
        "confidence": _amount(
            "Confidence",
            "How much evidence stands behind a street's scores.",
            cuts=(0.2, LOW_CONFIDENCE, 0.8),
            most=1,
        ),
    }


def _safety(title: str, scale: SafetyScale) -> dict[str, Any]:
    _, bad, _, top = scale.classes
    width = bad.high - bad.low
    shades = {-0.5: WORST, 0.5: BAD, 1.5: FAIR, 2.25: PLAIN, 3: GOOD}  # in classes from `bad`
    return _colouring(
        title,
        f"{scale.caption} {_GREY}",
        two=[Shade(f"below {top.low:g}: more risk", BAD), top],
        four=list(scale.classes),
        smooth=[(0, WORST), *((bad.low + n * width, colour) for n, colour in shades.items())],
        unknown_from=top.low,
    ) | {"ranked": _ranks(), "rankedCaption": _RANKED, "unknownFromRank": _RISKY_RANKS}


def _ranks() -> list[dict[str, Any]]:
    """`low` is the number of the class, as the tiles give it."""
    first, *_, last = RANK_CUTS
    labels = [
        f"riskiest {first:.0%}",
        *(f"next {high - low:.0%}" for low, high in pairwise(RANK_CUTS)),
        f"{1 - last:.0%} with the lowest risk",
    ]
    words = [f"Among the city's riskiest {cut:.0%}" for cut in RANK_CUTS[:_RISKY_RANKS]]
    words += [f"{amount} risk than most of the city" for amount in ("More", "Less", "Much less")]
    classes = zip(labels, words, (WORST, BAD, FAIR, PLAIN, GOOD), strict=True)
    return [
        {"label": label, "words": own, "colour": colour, "low": number}
        for number, (label, own, colour) in enumerate(classes)
    ]


def _classic(scoring: Scoring) -> dict[str, Any]:
    base = min(max(scoring.classic.base, 1), 14)
    crime = "0: a crime was reported"
    return _colouring(
        "Classic score",
        f"Any reported crime, however old or slight, makes a street 0. {_GREY}",
        two=[Shade(crime, BAD), Shade("above 0", GOOD, _JUST_ABOVE)],
        four=[
            Shade(crime, WORST),
            Shade(f"below {base:g}: something against it", FAIR, _JUST_ABOVE),
            Shade(f"{base:g}: nothing either way", PLAIN, base),
            Shade(f"above {base:g}: something in its favour", GOOD, base + _JUST_ABOVE),
        ],
        smooth=[(0, WORST), (base / 3, BAD), (base / 1.5, FAIR), (base, PLAIN), (15, GOOD)],
        unknown_from=base,
    )


def _navigability(format_version: int) -> dict[str, Any]:
    """Format 1 paid a landmark to every street near it, so its scores are higher."""
    if format_version == 1:
        caption = "How easy a street is to recognise. 10 or more is a prominent landmark."
        return _amount("Navigability", caption, cuts=(3, 6, 10), most=15)
    caption = (
        "Points for the landmarks and traffic lights on a street, and for each 200 m of named or "
        "main road."
    )
    return _amount("Navigability", caption, cuts=(1, 3, 6), most=6)


def _amount(
    title: str, caption: str, *, cuts: tuple[float, float, float], most: float
) -> dict[str, Any]:
    low, middle, high = cuts
    labels = f"below {low}", f"{low} to {middle}", f"{middle} to {high}", f"{high} or more"
    return _colouring(
        title,
        caption,
        two=[
            Shade(f"below {middle}", AMOUNTS[0]),
            Shade(f"{middle} or more", AMOUNTS[3], middle),
        ],
        four=list(map(Shade, labels, AMOUNTS, (0, *cuts))),
        smooth=[(most * number / 3, colour) for number, colour in enumerate(AMOUNTS)],
    )


def _colouring(
    title: str,
    caption: str,
    *,
    two: list[Shade],
    four: list[Shade],
    smooth: list[tuple[float, str]],
    unknown_from: float | None = None,
) -> dict[str, Any]:
    """From `unknown_from` up, a street with little evidence is drawn as unknown."""
    return {
        "title": title,
        "caption": caption,
        "ends": ["less", "more"] if unknown_from is None else ["more risk", "less risk"],
        "two": [shade._asdict() for shade in two],
        "four": [shade._asdict() for shade in four],
        "smooth": [{"low": low, "colour": colour} for low, colour in smooth],
        "unknownFrom": unknown_from,
    }
