"""Teach a classifier some texts that a person has labelled, and change it as little as possible.

Only the weights of its two heads move. The vocabulary stays, so the result holds no new word.
"""

import random
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from wayscore_models import Genre
from wayscore_models.corpus import common_names, templates
from wayscore_models.labelling.classifier import TextClassifier
from wayscore_models.weights import Weights

ANCHORS = 400  # shipped examples, on which the classifier is held to its answers

_OWN_WEIGHT, _ANCHOR_WEIGHT = 100.0, 50.0  # against the size of the change


def tune_heads(
    weights: Weights,
    genre: Genre,
    texts: Sequence[str],
    labels: Sequence[str | None],
    *,
    offline: bool = False,
) -> Weights:
    """A text with the label None reports nothing."""
    chance = random.Random(0)
    anchors = [
        template.fill(chance, common_names(), swap=1.0).text
        for template in chance.sample(templates(genre), ANCHORS)
    ]
    features = TextClassifier(weights, offline=offline).describe([*texts, *anchors], genre)
    known, arrays = weights.notes[genre]["labels"], dict(weights.arrays)
    wanted = {
        "reports": {n: int(label is not None) for n, label in enumerate(labels)},
        "label": {n: known.index(label) for n, label in enumerate(labels) if label},
    }
    for head, classes in wanted.items():
        weight, bias = arrays[f"{genre}.{head}.weight"], arrays[f"{genre}.{head}.bias"]
        change = _least_change(features, features @ weight.T + bias, classes)
        arrays[f"{genre}.{head}.weight"] = weight + change
    return Weights(arrays, weights.notes)


def _least_change(features: Any, scores: np.ndarray, classes: dict[int, int]) -> np.ndarray:
    """Fit a penalised change of the weights that gives some rows their classes.

    The other rows are to keep their chances. The best change is a sum of the rows' features, so
    the search is for a factor of each row, and not for each of many thousand weights.
    """
    targets, row_weights = softmax(scores, axis=1), np.full((len(scores), 1), _ANCHOR_WEIGHT)
    targets[[*classes]] = np.eye(scores.shape[1])[[*classes.values()]]
    row_weights[[*classes]] = _OWN_WEIGHT
    likeness = (features @ features.T).toarray()

    def loss_and_gradient(flat: np.ndarray) -> tuple[float, np.ndarray]:
        factors = flat.reshape(scores.shape)
        shift = likeness @ factors
        logs = log_softmax(scores + shift, axis=1)
        loss = (factors * shift).sum() / 2 - (row_weights * targets * logs).sum()
        return loss, (likeness @ (factors + row_weights * (np.exp(logs) - targets))).ravel()

    best = minimize(loss_and_gradient, np.zeros(scores.size), jac=True, method="L-BFGS-B")
    return np.asarray(features.T @ best.x.reshape(scores.shape), np.float32).T
