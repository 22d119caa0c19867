"""Choose the one place that a traveller means among those that the search found."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from rapidfuzz.distance import OSA

from wayscore.places.aliases import aliases
from wayscore.places.candidates import Candidate
from wayscore.places.names import core_of, own_words, words_of
from wayscore.places.namesakes import UNLISTED, settle, ties
from wayscore.places.sounds import sound_of
from wayscore.places.votes import Fit

# "unknown_number" is a street or a postcode that stands in for a house.
Match = Literal["same", "misspelt", "similar", "unknown_number"]

_ROUGH_END_M = 1500.0  # A part of a name that fits more ground than this is no end of a route.
# Whoever types a name means a place on this map, while a text may speak of any.
_UNLISTED_IF_TYPED = 0.01
_WHOLE_NAMES = (Fit.SAME, Fit.SOUNDS_SAME, Fit.LESS_A_FIXTURE, Fit.BY_EAR, Fit.MISSPELT)
_WORTH_NAMING = 0.84  # of the fit of the place that was taken
_LETTERS_PER_SLIP = 9


class Choice(NamedTuple):
    places: Sequence[Candidate]  # One is the answer, and more than one are a tie.
    match: Match = "same"
    others: Sequence[Candidate] = ()  # the namesakes that were passed over


def choose(parts: Sequence[str], found: Sequence[Candidate]) -> Choice:
    """Choose as a text with no other place in it would. `parts` are a name and its areas."""
    if not found or not parts:
        return Choice(())
    found, unnumbered = _with_the_number(found)
    named = max(found, key=lambda place: (place.vote.fit, place.support * place.prominence))
    unlisted = _UNLISTED_IF_TYPED if named.vote.how in _WHOLE_NAMES else UNLISTED
    settled = settle({"": found}, lambda _: 1.0, key=str, unlisted=unlisted)[""]
    point = settled.place and settled.place.point
    best = next((place for place in found if place.point is point), named)
    if settled.reason == "unknown_place" or not _is_enough(parts, best):
        return Choice(())
    others = [
        other
        for place in found
        for other in (place, *place.twins)
        if other.point != best.point and other.vote.fit >= _WORTH_NAMING * best.vote.fit
    ]
    if settled.place is None:
        others = others or [other for other in found if other is not best][:1]
    tied = ties(best, others) if settled.place else others
    return Choice((best, *tied), _match(parts, best), () if tied else [*others, *unnumbered])


def _with_the_number(found: Sequence[Candidate]) -> tuple[Sequence[Candidate], list[Candidate]]:
    """Set apart the streets that only may have a house's number, if another is known to have it."""
    unnumbered = [place for place in found if getattr(place, "is_fallback", False)]
    known = [place for place in found if not getattr(place, "is_fallback", False)]
    return (known, unnumbered) if known else (found, [])


def _is_enough(parts: Sequence[str], place: Candidate) -> bool:
    """A route needs the place itself, where a text makes do with something near it."""
    words, how = words_of(parts[0]), place.vote.how
    if how is Fit.SHORTER:  # Saket will do for "Saket Extension", but not for "Saket Sports Club".
        is_all = len(own_words(words)) <= len(own_words(words_of(place.name)))
        return is_all and len(parts) == 1 and place.radius_m <= _ROUGH_END_M
    if how is Fit.MISSPELT:
        return _is_slip(parts[0], place.name, by_sound=True)
    if how is Fit.SAME_CORE and words[-1] in ("station", "metro"):
        return place.kind == "station" or (place.kind != "area" and _is_bare(place.name))
    return how not in (Fit.HOLDS, Fit.STARTS_WITH)


def _is_bare(name: str) -> bool:
    words = words_of(name)
    return core_of(words) == words or words[-1] in ("station", "metro")


def _is_slip(typed: str, name: str, *, by_sound: bool = False) -> bool:
    """Allow one wrong letter, and in a long name two: "London Road" is not Linden Road."""
    asked = core_of(words_of(typed)) if by_sound else words_of(typed)
    most = 1 + (len("".join(own_words(asked))) >= _LETTERS_PER_SLIP)
    for words, _ in aliases(name, ()):
        known = core_of(words) if by_sound else words
        if asked != known and OSA.distance("".join(asked), "".join(known)) <= most:
            return True
        if by_sound and OSA.distance(sound_of(asked), sound_of(known)) <= most:
            return True
    return False


def _match(parts: Sequence[str], place: Candidate) -> Match:
    if getattr(place, "is_fallback", False):
        return "unknown_number"
    if precision := getattr(place, "precision", None):
        # The finder of addresses passes over a town that it does not know.
        is_whole = precision != "street" and len(parts) == 1
        return "same" if is_whole and place.support >= 1 else "similar"
    if place.vote.fit == Fit.SAME:
        return "same"
    return "misspelt" if _is_slip(parts[0], place.name) else "similar"
