"""What the models make of a text. The store keeps it, so that no text is read twice."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Any

from wayscore.config.city import City
from wayscore.places.text.genres import GENRES
from wayscore.places.text.story_parts import tagged_part
from wayscore.runtime.model_errors import about_models
from wayscore.store.caches import Cache, cache_key
from wayscore.store.checksums import digest
from wayscore.store.memo import Memo
from wayscore.store.paths import DamagedError, Folder
from wayscore_models import Genre, ModelError
from wayscore_models.multilingual.detection import ENGLISH, OTHER_LANGUAGES, language_of
from wayscore_models.spans import Span
from wayscore_models.weights import CLASSIFIERS, DamagedModelError, Weights

if TYPE_CHECKING:
    from wayscore_models.labelling.classifier import TextClassifier, Verdict
    from wayscore_models.multilingual.reader import MultilingualReader
    from wayscore_models.tagging.tagger import PlaceTagger

log = logging.getLogger(__name__)

MAX_CHARACTERS = 20_000
TUNED_TAGGER = "models/places.safetensors"  # in the store

# Up to this share of stories may be left out for want of the multilingual encoder, so that one
# stray story does not stop a city that reads English. Without more, it would look safer than it is.
STRAY_SHARE = 0.1


@dataclass(frozen=True)
class Reading:
    text: str
    label: str | None
    confidence: float  # that it reports something
    spans: tuple[Span, ...]
    language: str = ENGLISH  # of a story; that of a post or a complaint is not looked into
    lacks_model: bool = False  # The model for its language could not be loaded.

    @property
    def is_supported(self) -> bool:
        """A story in a language that the models cannot read has no label and no spans."""
        return self.language in (ENGLISH, *OTHER_LANGUAGES) and not self.lacks_model


def tagger_weights(city: City) -> Weights:
    return _own_or_shipped(city, "places", command="places")


def classifier_weights(city: City, name: str) -> Weights:
    return _own_or_shipped(city, name, command="labels")


def tuned_path(name: str) -> str:
    """Return where in the store a model is kept that the city has trained."""
    return f"models/{name}.safetensors"


def _own_or_shipped(city: City, name: str, *, command: str) -> Weights:
    store = Folder.at(city.store)
    with about_models():
        if (content := store.read_if_present(tuned_path(name))) is None:
            return Weights.shipped(name)
        try:
            return Weights.decode(content, str(store / tuned_path(name)))
        except DamagedModelError as error:
            raise DamagedError(
                f"{error}; train it again with `wayscore train {command} CONFIG`, or delete it to "
                f"use the shipped {'tagger' if name == 'places' else 'classifier'}"
            ) from error


class TextReader:
    """Each model is loaded when a text first needs it, and only once."""

    def __init__(self, city: City, *, offline: bool) -> None:
        self._offline = offline
        classifiers = dict.fromkeys(CLASSIFIERS.values())
        self._weights = {name: classifier_weights(city, name) for name in classifiers}
        self._weights["multilingual"] = Weights.shipped("multilingual")
        self._weights["places"] = tagger_weights(city)
        self._classifier = cache(self._load_classifier)
        key = cache_key(__name__, *(weights.encode() for weights in self._weights.values()))
        self._memo = Memo(Cache(Folder.at(city.store), "readings", key))

    def read(self, texts: Sequence[str], genre: Genre, *, what: str) -> list[Reading]:
        texts = [text[:MAX_CHARACTERS] for text in texts]
        keys = [digest(genre, text) for text in texts]
        compute = partial(self._run_models, dict(zip(keys, texts, strict=True)), genre)
        readings = list(map(_reading, texts, self._memo.fill(keys, compute, what=what)))
        with about_models():
            return self._with_other_languages(readings, what)

    def unread(self, texts: Sequence[str], genre: Genre) -> list[str]:
        return [t for t in dict.fromkeys(texts) if not self._is_read(t[:MAX_CHARACTERS], genre)]

    def _is_read(self, text: str, genre: Genre) -> bool:
        if (key := digest(genre, text)) not in self._memo:
            return False
        language = self._memo[key][-1]
        return language not in OTHER_LANGUAGES or digest(language, text) in self._memo

    def _load_classifier(self, name: str) -> "TextClassifier":
        from wayscore_models.labelling.classifier import TextClassifier

        return TextClassifier(self._weights[name], offline=self._offline)

    @cached_property
    def _tagger(self) -> "PlaceTagger":
        from wayscore_models.tagging.tagger import PlaceTagger

        return PlaceTagger(self._weights["places"], offline=self._offline)

    @cached_property
    def _multilingual(self) -> "MultilingualReader":
        from wayscore_models.multilingual.reader import MultilingualReader

        return MultilingualReader(self._weights["multilingual"], offline=self._offline)

    def _run_models(self, by_key: dict[str, str], genre: Genre, keys: list[str]) -> list[Any]:
        """Read the texts in English. Of the others, only note the language."""
        texts = [by_key[key] for key in keys]
        languages = [language_of(text) if GENRES[genre].has_scenes else ENGLISH for text in texts]
        english = [t for t, language in zip(texts, languages, strict=True) if language == ENGLISH]
        with about_models():
            read = dict(zip(english, self._read_english(english, genre), strict=True))
        return [
            read.get(text, [None, 0.0, [], language])
            for text, language in zip(texts, languages, strict=True)
        ]

    def _read_english(self, texts: list[str], genre: Genre) -> list[Any]:
        verdicts = self._classifier(CLASSIFIERS[genre]).classify(texts, genre) if texts else []
        # Only a crime has a scene, and stories are long.
        is_story = GENRES[genre].has_scenes
        wanted = [n for n, verdict in enumerate(verdicts) if verdict.label or not is_story]
        parts = [tagged_part(texts[n]) if is_story else texts[n] for n in wanted]
        spans = dict(zip(wanted, self._tagger.tag(parts, genre) if parts else [], strict=True))
        return [_kept(verdict, spans.get(n, ()), ENGLISH) for n, verdict in enumerate(verdicts)]

    def _with_other_languages(self, readings: list[Reading], what: str) -> list[Reading]:
        """These are kept under keys of their own, so a failure here loses nothing in English."""
        keys = {r: digest(r.language, r.text) for r in readings if r.language in OTHER_LANGUAGES}
        compute = partial(self._read_other_languages, {key: r for r, key in keys.items()})
        try:
            if keys:
                self._memo.fill([*keys.values()], compute, what=f"{what}, in other languages")
        except ModelError as error:
            lacking = {reading for reading, key in keys.items() if key not in self._memo}
            languages = " and ".join(sorted({OTHER_LANGUAGES[r.language] for r in lacking}))
            problem = f"stories in {languages} cannot be read: {error}"
            if len(lacking) > STRAY_SHARE * len(readings):
                raise ModelError(problem) from error
            log.warning("%s", problem)
        return [self._completed(r, keys[r]) if r in keys else r for r in readings]

    def _read_other_languages(self, by_key: dict[str, Reading], keys: list[str]) -> list[Any]:
        stories = [(tagged_part(by_key[key].text), by_key[key].language) for key in keys]
        return [
            _kept(verdict, spans, by_key[key].language)
            for key, (verdict, spans) in zip(keys, self._multilingual.read(stories), strict=True)
        ]

    def _completed(self, reading: Reading, key: str) -> Reading:
        if key in self._memo:
            return _reading(reading.text, self._memo[key])
        return replace(reading, lacks_model=True)


def _kept(verdict: "Verdict", spans: Sequence[Span], language: str) -> list[Any]:
    places = [(span.start, span.end, span.role, span.confidence) for span in spans]
    return [verdict.label, round(verdict.confidence, 2), places, language]


def _reading(text: str, kept: list[Any]) -> Reading:
    label, confidence, spans, language = kept
    cut = tuple(Span(text[start:end], start, end, *rest) for start, end, *rest in spans)
    return Reading(text, label, confidence, cut, language)
