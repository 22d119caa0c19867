"""Put each crime story on the map, or say why not."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property

import pandas as pd

from wayscore.errors import WayscoreError
from wayscore.gazetteer import Gazetteer, Place, normalise
from wayscore.progress import track
from wayscore_models import ModelError
from wayscore_models.crimes import Crime, CrimeReader
from wayscore_models.places import PlaceTagger, Span

MAX_RADIUS_M = 1500.0
MAX_CHARACTERS = 20_000
# A story is weaker evidence than a police record: its type and its place are both inferred.
CONFIDENCE = 0.5

_KICKERS = "WATCH|BREAKING|UPDATED?|LIVE|VIDEO|CCTV|EXCLUSIVE|ALERT|LATEST|PHOTOS|READ|ALSO|JUST"
_DATELINE = re.compile(rf"^(?!(?:{_KICKERS})\b)([A-Z]{{3,}}(?: [A-Z]{{2,}})?):", re.MULTILINE)
_INSTITUTION = re.compile(r"(?i)\b(police|hospital|court|jail|prison|district|trauma cent)")
_SOMEONES_HOME = re.compile(
    r"(?i)(resident|native)s? of\s*$|(lives?|lived|living|hails) (in|from)\s*$"
)
_SENTENCE_END = re.compile(r"[.!?]\s|\n")


class NewsReader:
    """Reads the stories of one city. The tagger is loaded when a story first needs it."""

    def __init__(self, city: str, gazetteer: Gazetteer, model: str, *, offline: bool) -> None:
        self._city = normalise(city)
        self._gazetteer = gazetteer
        self._model = model
        self._offline = offline
        self._crimes = CrimeReader()

    def read(self, texts: Sequence[str], name: str) -> pd.DataFrame:
        """Return `label`, `lat`, `lon` and `radius_m` for each text, or a `reason`."""
        rows = [self._read(text[:MAX_CHARACTERS]) for text in track(texts, f"{name}: located")]
        return pd.DataFrame(rows, columns=["reason", "label", "lat", "lon", "radius_m"]).astype(
            {"lat": float, "lon": float, "radius_m": float}
        )

    @cached_property
    def _tagger(self) -> PlaceTagger:
        try:
            return PlaceTagger(self._model, offline=self._offline)
        except ModelError as error:
            raise WayscoreError(f"models.places: {error}") from error

    def _read(self, text: str) -> dict[str, object]:
        crime = self._crimes.read(text)
        if crime is None:
            return {"reason": "not_a_crime"}
        dateline = _DATELINE.search(text)
        if dateline and not self._is_here(dateline[1]):
            return {"reason": "other_city"}
        spans = [
            span
            for span in self._tagger.tag([text])[0]
            if _could_be_scene(span, text) and not (dateline and span.start == dateline.start())
        ]
        scene = self._first_known(sorted(spans, key=lambda span: not _is_beside(span, crime, text)))
        if isinstance(scene, str):
            return {"reason": scene}
        return {"reason": "", "label": crime.label, **asdict(scene)}

    def _is_here(self, dateline: str) -> bool:
        return self._city in normalise(dateline) or self._gazetteer.mentions(dateline)

    def _first_known(self, spans: Sequence[Span]) -> Place | str:
        """Return the first place that is known, single and small, or the reason why none is."""
        reason = "no_place"
        for span in spans:
            if normalise(span.text) in (self._city, f"new {self._city}"):
                continue
            found = self._gazetteer.find(span.text)
            if len(found) == 1 and found[0].radius_m <= MAX_RADIUS_M:
                return found[0]
            if found:
                reason = "ambiguous_place" if len(found) > 1 else "vague_place"
            elif reason == "no_place":
                reason = "unknown_place"
        return reason


def _could_be_scene(span: Span, text: str) -> bool:
    return not (
        _INSTITUTION.search(span.text)
        or _INSTITUTION.match(text[span.end :].lstrip(" "))
        or _SOMEONES_HOME.search(text[max(0, span.start - 20) : span.start])
    )


def _is_beside(span: Span, crime: Crime, text: str) -> bool:
    """Tell whether a place is named in the same sentence as a crime."""
    return any(
        not _SENTENCE_END.search(text, min(span.start, position), max(span.start, position))
        for position in crime.positions
    )
