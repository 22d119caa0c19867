"""Fit the tagger on the examples, filled with a city's names or with common ones."""

import random
from functools import partial

from wayscore_models.corpus import Names, templates
from wayscore_models.fitting import Lesson, fit_adapter
from wayscore_models.labelling.labels import LABELS
from wayscore_models.tagging.tags import TAG_COUNT, tags_of
from wayscore_models.weights import Weights
from wayscore_models.windows import Cutter
from wayscore_models.words import split_words

_SWAPPED = 0.6
_EXTRA_USES = 5  # in each round, of a story with slots


def train_tagger(
    base: str, names: Names, *, steps: int, start: Weights | None = None, seed: int = 0
) -> Weights:
    """Train for so many batches, from `start` if that is a tagger on the same `base`."""
    return fit_adapter(
        base,
        partial(_lessons, names),
        lambda window, vectors: vectors[window.positions],
        classes=TAG_COUNT,
        steps=steps,
        seed=seed,
        start=start,
    )


def _lessons(names: Names, cutter: Cutter, chance: random.Random) -> list[Lesson]:
    stories = [t for t in templates("news") if "|" in t.marked and t.label in LABELS["news"]]
    # Telling a scene from the other places in a story is by far the hardest part.
    others = [*templates("traffic"), *templates("complaint")]
    varied = [template for template in stories if template.has_slots] * _EXTRA_USES
    lessons: list[Lesson] = []
    for template in (*stories, *varied, *chance.sample(others, len(others) // 2)):
        example = template.fill(chance, names, swap=_SWAPPED, is_rough=True)
        words = split_words(example.text)
        tags = tags_of(words, example.spans)
        lessons += [(w, [tags[n] for n in w.words]) for w in cutter.cut(words, example.genre)]
    return lessons
