"""Fit the classifiers on the examples, with the classes balanced by SMOTE."""

import random
from functools import partial
from typing import Any

import numpy as np
from imblearn.over_sampling import SMOTE
from sklearn.linear_model import LogisticRegression

from wayscore_models.adapters import Encoder
from wayscore_models.corpus import Template, common_names, templates
from wayscore_models.fitting import Lesson, fit_adapter
from wayscore_models.labelling.classifier import LABELS
from wayscore_models.labelling.features import describe, opening_of, term_weigher
from wayscore_models.weights import Weights
from wayscore_models.windows import Cutter

_SWAPPED = 0.8  # of the places, so that no name stands for a label
_MIN_TEXTS = 3  # that hold a term
_INVERSE_PENALTY = 10.0
# Real stories differ most from the examples, so their encoder stays halfway to the base.
_STRENGTH = {"news": 0.5, "traffic": 1.0, "complaint": 1.0}


def adapt_encoder(base: str, *, steps: int, seed: int = 0) -> Weights:
    """Teach an encoder to set the labels of all genres apart."""
    examples = [template for genre in LABELS for template in templates(genre)]
    classes = sorted({(template.genre, template.label) for template in examples})
    numbered = [
        (template, classes.index((template.genre, template.label))) for template in examples
    ]
    return fit_adapter(
        base,
        partial(_lessons, numbered),
        lambda _, vectors: vectors.mean(0, keepdim=True),
        classes=len(classes),
        steps=steps,
        seed=seed,
    )


def train_classifier(adapted: Weights, *, seed: int = 0) -> Weights:
    """Add two heads for each genre: whether a text reports something, and what."""
    chance = random.Random(seed)
    arrays, notes = dict(adapted.arrays), dict(adapted.notes)
    for genre, known in LABELS.items():
        encoder = Encoder.load(adapted, offline=False, strength=_STRENGTH[genre])
        examples = [t.fill(chance, common_names(), swap=_SWAPPED) for t in templates(genre)]
        openings = [opening_of(example.text) for example in examples]
        labels = np.array([example.label for example in examples])
        weigher = term_weigher(min_df=_MIN_TEXTS).fit(openings)
        features, reports = describe(openings, genre, weigher, encoder), np.isin(labels, known)
        arrays |= _fit(f"{genre}.reports", features, reports, seed)
        arrays |= _fit(f"{genre}.label", features[reports], labels[reports], seed)
        arrays[f"{genre}.idf"] = weigher.idf_
        terms = weigher.get_feature_names_out().tolist()
        notes[genre] = {"terms": terms, "labels": sorted(known), "strength": _STRENGTH[genre]}
    return Weights(arrays, notes)


def _lessons(
    numbered: list[tuple[Template, int]], cutter: Cutter, chance: random.Random
) -> list[Lesson]:
    texts = (template.fill(chance, common_names(), swap=_SWAPPED).text for template, _ in numbered)
    return [
        (cutter.opening(opening_of(text), template.genre), [number])
        for text, (template, number) in zip(texts, numbered, strict=True)
    ]


def _fit(head: str, features: Any, classes: np.ndarray, seed: int) -> dict[str, np.ndarray]:
    """Return a row of weights for each class, in sorted order."""
    balanced = SMOTE(random_state=seed).fit_resample(features, classes)
    model = LogisticRegression(C=_INVERSE_PENALTY, max_iter=1000).fit(*balanced)
    weight, bias = model.coef_, model.intercept_
    if len(model.classes_) == 2:  # for which scikit-learn keeps only the second row
        weight, bias = np.vstack([0 * weight, weight]), np.append(0, bias)
    return {f"{head}.weight": weight, f"{head}.bias": bias}
