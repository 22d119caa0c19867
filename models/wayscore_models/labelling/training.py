"""Fit the classifiers on the examples, with the classes balanced by SMOTE."""

import random
from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from imblearn.over_sampling import SMOTE
from sklearn.linear_model import LogisticRegression

from wayscore_models import Genre
from wayscore_models.adapters import Encoder
from wayscore_models.corpus import Template, common_names, templates
from wayscore_models.fitting import Lesson, fit_adapter
from wayscore_models.labelling.features import describe, opening_of, term_weigher
from wayscore_models.labelling.labels import LABELS
from wayscore_models.weights import Weights
from wayscore_models.windows import Cutter
from wayscore_models.words import Word

_SWAPPED = 0.8  # of the places, so that no name stands for a label
_USES = 4  # of an example with slots
_RARE = 60  # A label with fewer examples has each used twice.
_MIN_TEXTS = 3  # that hold a term
_INVERSE_PENALTY = 10.0
# Real stories differ most from the examples, so their encoder stays halfway to the base.
_STRENGTH = {"news": 0.5, "traffic": 1.0, "complaint": 1.0}
_SINCE_0_1_0 = ("complaint harassment", "complaint stray_dogs")  # That release notes no classes.


def adapt_encoder(
    base: str,
    *,
    steps: int,
    genres: Iterable[Genre] = tuple(LABELS),
    start: Weights | None = None,
    seed: int = 0,
) -> Weights:
    """Teach an encoder to set the labels of some genres apart, from `start` if that is given."""
    examples = [template for genre in genres for template in _repeated(genre)]
    classes = sorted({_class_of(template) for genre in LABELS for template in templates(genre)})
    adapted = fit_adapter(
        base,
        partial(_lessons, [(t, classes.index(_class_of(t))) for t in examples]),
        lambda _, vectors: vectors.mean(0, keepdim=True),
        classes=len(classes),
        steps=steps,
        seed=seed,
        start=start and _with_classes(start, classes),
    )
    return Weights(adapted.arrays, {**adapted.notes, "classes": classes})


def train_classifier(adapted: Weights, *genres: Genre, seed: int = 0) -> Weights:
    """Add two heads for each genre: whether a text reports something, and what."""
    for genre in genres:
        adapted = _with_heads(adapted, genre, seed)
    return adapted


def _with_heads(adapted: Weights, genre: Genre, seed: int) -> Weights:
    chance, known = random.Random(seed), LABELS[genre]
    encoder = Encoder.load(adapted, offline=False, strength=_STRENGTH[genre])
    examples = _repeated(genre)
    openings = [_opening(template, chance) for template in examples]
    labels = np.array([example.label for example in examples])
    weigher = term_weigher(genre, min_df=_MIN_TEXTS).fit(openings)
    features, reports = describe(openings, genre, weigher, encoder), np.isin(labels, known)
    arrays = {
        **_fit(f"{genre}.reports", features, reports, seed),
        **_fit(f"{genre}.label", features[reports], labels[reports], seed),
        f"{genre}.idf": weigher.idf_,
    }
    terms = weigher.get_feature_names_out().tolist()
    notes = {"terms": terms, "labels": sorted(known), "strength": _STRENGTH[genre]}
    return Weights({**adapted.arrays, **arrays}, {**adapted.notes, genre: notes})


def _repeated(genre: Genre) -> list[Template]:
    """An example with slots comes out differently each time, and a rare label needs the weight."""
    examples = templates(genre)
    counts = Counter(template.label for template in examples)
    return [
        template
        for template in examples
        for _ in range(_USES if template.has_slots else 1 + (counts[template.label] < _RARE))
    ]


def _class_of(template: Template) -> str:
    return f"{template.genre} {template.label}"


def _with_classes(weights: Weights, classes: list[str]) -> Weights:
    """Give the head a row for each class. That of a new class starts at zero."""
    arrays = dict(weights.arrays)
    known = weights.notes.get("classes") or [one for one in classes if one not in _SINCE_0_1_0]
    for name in ("head.weight", "head.bias"):
        rows = dict(zip(known, arrays[name], strict=True))
        arrays[name] = np.array([rows.get(one, 0 * arrays[name][0]) for one in classes])
    return Weights(arrays, weights.notes)


def _opening(template: Template, chance: random.Random) -> list[Word]:
    example = template.fill(chance, common_names(), swap=_SWAPPED, is_rough=True)
    return opening_of(example.text, template.genre)


def _lessons(
    numbered: list[tuple[Template, int]], cutter: Cutter, chance: random.Random
) -> list[Lesson]:
    return [(cutter.opening(_opening(t, chance), t.genre), [number]) for t, number in numbered]


def _fit(head: str, features: Any, classes: np.ndarray, seed: int) -> dict[str, np.ndarray]:
    """Return a row of weights for each class, in sorted order."""
    balanced = SMOTE(random_state=seed).fit_resample(features, classes)
    model = LogisticRegression(C=_INVERSE_PENALTY, max_iter=1000).fit(*balanced)
    weight, bias = model.coef_, model.intercept_
    if len(model.classes_) == 2:  # for which scikit-learn keeps only the second row
        weight, bias = np.vstack([0 * weight, weight]), np.append(0, bias)
    return {f"{head}.weight": weight, f"{head}.bias": bias}
