"""A linear head on a pretrained network's embeddings."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from wayscore_models import ModelError
from wayscore_models.scenes.embedding import Embedder
from wayscore_models.weights import Weights

_SAME_NETWORK = 0.99  # the cosine between fingerprints, which rounding moves a little


class Head:
    def __init__(self, weights: Weights, name: str, *, offline: bool) -> None:
        if weights.notes.get("task") != "scenes":
            raise ModelError(f"{name} is a model of wayscore's, but not one for scenes")
        self.scenes: tuple[str, ...] = tuple(weights.notes["scenes"])
        self.outdoors = np.isin(self.scenes, weights.notes["indoor"], invert=True)
        self._weights, self._name, self._offline = weights, name, offline
        self._embedder: Embedder | None = None

    def weigh(self, views: Sequence[Image.Image]) -> np.ndarray:
        self._embedder = self._embedder or self._load_base()
        return weigh_embeddings(self._weights, self._embedder.embed(views))

    def _load_base(self) -> Embedder:
        embedder = Embedder(self._weights.notes["base"], offline=self._offline)
        found, wanted = embedder.fingerprint, self._weights.arrays["fingerprint"]
        if found.shape != wanted.shape or found @ wanted < _SAME_NETWORK:
            raise ModelError(
                f"{embedder.base!r} is not the network that {self._name} was fitted on; "
                "fit it again with `wayscore train scenes`"
            )
        return embedder


def weigh_embeddings(weights: Weights, embeddings: np.ndarray) -> np.ndarray:
    """Return each scene's chance, in rows that fall short of 1 by the chance of none of them.

    A softmax is sure of something even in a photo of nothing it knows. So the chances fade as the
    photo's likeness to the nearest scene falls from `familiar` to `strange`.
    """
    arrays = weights.arrays
    scores = embeddings @ arrays["weight"].T + arrays["bias"]
    chances = np.exp(scores - scores.max(axis=1, keepdims=True))
    likeness = (embeddings @ arrays["centres"].T).max(axis=1)
    known = np.interp(likeness, [weights.notes["strange"], weights.notes["familiar"]], [0.01, 1])
    return np.asarray(chances * (known / chances.sum(axis=1))[:, None])
