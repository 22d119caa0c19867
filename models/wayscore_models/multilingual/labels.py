"""The label of a story, from its opening's embedding and from its words."""

import unicodedata
from itertools import pairwise
from typing import Any

import numpy as np
import regex
from scipy.special import softmax
from sklearn.feature_extraction.text import TfidfVectorizer

from wayscore_models.labelling.classifier import Verdict
from wayscore_models.labelling.labels import LABELS
from wayscore_models.multilingual.encoding import Passage
from wayscore_models.weights import Weights

_WORD = regex.compile(r"\p{L}[\p{L}\p{M}]*")
_OPTIONAL_MARKS = regex.compile("[\u0300-\u036f\u093c\u200c\u200d]")  # accents, nukta and joiners
_LEAD_WORDS = 45
_PIECE_LETTERS = 4
_EMBEDDING_VOTE = 0.5


def terms_of(text: str) -> list[str]:
    """Pieces of words cope with endings. The lead counts twice."""
    words = _WORD.findall(_OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", text.casefold())))
    pieces = (
        f"<{word}>"[start : start + _PIECE_LETTERS] + "~"
        for word in words
        for start in range(len(word) + 3 - _PIECE_LETTERS)
    )
    return [*words, *words[:_LEAD_WORDS], *map(" ".join, pairwise(words)), *pieces]


def term_weigher(**settings: Any) -> Any:
    return TfidfVectorizer(analyzer=terms_of, sublinear_tf=True, **settings)


class LabelHeads:
    """Two heads vote: one for all languages, and one on the words of the story's own."""

    def __init__(self, weights: Weights) -> None:
        self._arrays, self._classes = weights.arrays, weights.notes["classes"]
        self._weighers = {}
        for language, terms in weights.notes["terms"].items():
            self._weighers[language] = term_weigher(vocabulary=terms)
            self._weighers[language].idf_ = self._arrays[f"{language}.idf"]

    def classify(self, opening: Passage, language: str) -> Verdict:
        terms = self._weighers[language].transform([opening.text]).toarray()[0]
        scores = self._scores(language, terms)
        scores += _EMBEDDING_VOTE * self._scores("embedding", opening.embedding)
        of_crimes = softmax(scores) * np.isin(self._classes, LABELS["news"])
        chance = float(of_crimes.sum())
        return Verdict(self._classes[of_crimes.argmax()] if chance > 0.5 else None, chance)

    def _scores(self, head: str, features: np.ndarray) -> Any:
        return self._arrays[f"{head}.weight"] @ features + self._arrays[f"{head}.bias"]
