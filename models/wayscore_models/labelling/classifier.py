"""Tell whether a text reports something of its genre, and what."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from scipy.special import softmax

from wayscore_models import Genre
from wayscore_models.adapters import Encoder
from wayscore_models.labelling.features import describe, lemmas_of, opening_of, term_weigher
from wayscore_models.weights import Weights


@dataclass(frozen=True)
class Verdict:
    label: str | None
    confidence: float  # that the text reports something


class TextClassifier:
    def __init__(self, weights: Weights, *, offline: bool = False) -> None:
        self._weights = weights
        self._encoder = cache(partial(Encoder.load, weights, offline=offline))

    def classify(self, texts: Sequence[str], genre: Genre) -> list[Verdict]:
        arrays, notes = self._weights.arrays, self._weights.notes[genre]
        features = self.describe(texts, genre)
        reports, labels = (
            softmax(features @ arrays[f"{head}.weight"].T + arrays[f"{head}.bias"], axis=1)
            for head in (f"{genre}.reports", f"{genre}.label")
        )
        reports[[not lemmas_of(opening_of(text, genre)) for text in texts]] = 0  # no words
        return [
            Verdict(notes["labels"][best] if chance > 0.5 else None, float(chance))
            for chance, best in zip(reports[:, 1], labels.argmax(axis=1), strict=True)
        ]

    def describe(self, texts: Sequence[str], genre: Genre) -> Any:
        """Return what the heads see: a sparse row for each text."""
        notes = self._weights.notes[genre]
        weigher = term_weigher(genre, vocabulary=notes["terms"])
        weigher.idf_ = self._weights.arrays[f"{genre}.idf"]
        openings = [opening_of(text, genre) for text in texts]
        return describe(openings, genre, weigher, self._encoder(strength=notes["strength"]))
