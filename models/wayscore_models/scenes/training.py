"""Fit a head to examples, and learn from held-out ones how far to trust it."""

import hashlib
import logging
import random
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from PIL import Image, ImageEnhance, ImageFilter, ImageOps
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import normalize

from wayscore_models import ModelError
from wayscore_models.scenes.embedding import Embedder
from wayscore_models.scenes.examples import Examples, read_photo
from wayscore_models.scenes.opening import UnreadableError, open_views
from wayscore_models.scenes.reader import choose_scene
from wayscore_models.weights import Weights

log = logging.getLogger(__name__)

BASE = "facebook/dinov2-small"
FOLDS = 5  # and so the fewest examples of a scene

_INVERSE_PENALTY = 30.0
_FAMILIAR_PERCENTILE = 5
_REPORT_EVERY_S = 5.0


@dataclass(frozen=True)
class Lessons:
    """The usable examples as the network sees them, a row for each."""

    base: str
    fingerprint: np.ndarray
    indoor: frozenset[str]
    paths: np.ndarray
    scenes: np.ndarray
    plain: np.ndarray
    worn: np.ndarray  # the same photos, as a worse camera would have taken them

    def take(self, rows: np.ndarray) -> Self:
        columns = ("paths", "scenes", "plain", "worn")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def split(self, seed: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield the rows to fit and the rows to hold out, for each fold."""
        folds = StratifiedKFold(FOLDS, shuffle=True, random_state=seed)
        yield from folds.split(self.plain, self.scenes)


class Fit(NamedTuple):
    weights: Weights
    counts: Mapping[str, int]  # of examples, by scene
    right: Mapping[str, int]  # how many of them were named rightly while held out
    side_right: int  # and how many of all were rightly put indoors or outdoors


def embed_examples(examples: Examples, *, base: str = BASE, offline: bool = False) -> Lessons:
    _check_counts({scene: len(paths) for scene, paths in examples.photos.items()})
    embedder = Embedder(base, offline=offline)
    listed = [(scene, path) for scene, paths in examples.photos.items() for path in paths]
    first_with: dict[bytes, Path] = {}
    rows, reported = [], time.monotonic()
    log.info("Reading %d images of %d scenes", len(listed), len(examples.photos))
    for done, (scene, path) in enumerate(listed):
        if time.monotonic() - reported >= _REPORT_EVERY_S:
            log.info("Images: %d of %d", done, len(listed))
            reported = time.monotonic()
        content = read_photo(path)
        try:
            views = open_views(content)
        except UnreadableError as error:
            log.warning("skipped %s: %s", path, error.flaw)
            continue
        digest = hashlib.sha256(content).digest()
        if digest in first_with:  # A copy in another fold would flatter the accuracy.
            log.warning("skipped %s: a copy of %s", path, first_with[digest])
            continue
        first_with[digest] = path
        chance = random.Random(digest)
        embedded = embedder.embed([*views, *(_wear(view, chance) for view in views)])
        plain, worn = normalize(embedded.reshape(2, len(views), -1).mean(axis=1))
        rows.append((path, scene, plain, worn))
    counts = Counter(scene for _, scene, _, _ in rows)
    _check_counts({scene: counts[scene] for scene in examples.photos})
    columns = map(np.array, zip(*rows, strict=True))
    return Lessons(base, embedder.fingerprint, examples.indoor, *columns)


def fit_head(lessons: Lessons, *, seed: int = 0) -> Fit:
    scenes, truth = np.unique(lessons.scenes, return_inverse=True)
    scores, likeness = np.zeros((2, len(truth), len(scenes)))
    for fitted, held in lessons.split(seed):
        arrays = _fit_arrays(lessons.take(fitted))
        scores[held] = lessons.plain[held] @ arrays["weight"].T + arrays["bias"]
        likeness[held] = lessons.plain[held] @ arrays["centres"].T

    is_own = truth[:, None] == np.arange(len(scenes))
    scale = _calibrate(scores, is_own)
    arrays = _fit_arrays(lessons)
    arrays |= {name: scale * arrays[name] for name in ("weight", "bias")}
    familiar = float(np.percentile(likeness.max(axis=1), _FAMILIAR_PERCENTILE))
    # Seen from the other scenes, each photo stands for one of a scene that was never taught.
    strange = float(np.median(likeness[~is_own]))
    notes = {
        "task": "scenes",
        "base": lessons.base,
        "scenes": scenes.tolist(),
        "indoor": sorted(lessons.indoor),
        "familiar": familiar,
        "strange": min(strange, 0.9 * familiar),
    }

    outdoors = np.isin(scenes, notes["indoor"], invert=True)
    chances = np.exp(log_softmax(scale * scores, axis=1))
    named = np.array([choose_scene(row, outdoors) for row in chances])
    return Fit(
        Weights({**arrays, "fingerprint": lessons.fingerprint}, notes),
        counts=Counter(lessons.scenes.tolist()),
        right=Counter(lessons.scenes[named == truth].tolist()),
        side_right=int((outdoors[named] == outdoors[truth]).sum()),
    )


def _check_counts(counts: Mapping[str, int]) -> None:
    if len(counts) < 2:
        raise ModelError(
            f"found {len(counts)} of the 2 or more scenes that it takes; "
            "put the photos of each scene in a subfolder with its name"
        )
    if few := [f"{scene} has {count}" for scene, count in counts.items() if count < FOLDS]:
        raise ModelError(f"each scene needs {FOLDS} or more usable images, but {', '.join(few)}")


def _wear(view: Image.Image, chance: random.Random) -> Image.Image:
    """Mirror, crop, soften and dim a view, so that no scene is known by its camera."""
    width, height = (side * chance.uniform(0.7, 1) for side in view.size)
    left, top = chance.uniform(0, view.width - width), chance.uniform(0, view.height - height)
    worn = ImageOps.mirror(view).resize(view.size, box=(left, top, left + width, top + height))
    worn = worn.filter(ImageFilter.GaussianBlur(chance.uniform(0, 1.5)))
    worn = ImageEnhance.Contrast(worn).enhance(chance.uniform(0.6, 1.1))
    return ImageEnhance.Brightness(worn).enhance(chance.uniform(0.6, 1.1))


def _fit_arrays(lessons: Lessons) -> dict[str, np.ndarray]:
    """Return a row for each scene, in sorted order."""
    embeddings, scenes = np.vstack([lessons.plain, lessons.worn]), np.tile(lessons.scenes, 2)
    model = LogisticRegression(C=_INVERSE_PENALTY, class_weight="balanced", max_iter=1000)
    model.fit(embeddings, scenes)
    weight, bias = model.coef_, model.intercept_
    if len(model.classes_) == 2:  # for which scikit-learn keeps only the second row
        weight, bias = np.vstack([0 * weight, weight]), np.append(0, bias)
    centres = normalize([embeddings[scenes == scene].mean(axis=0) for scene in model.classes_])
    return {"weight": weight, "bias": bias, "centres": centres}


def _calibrate(scores: np.ndarray, is_own: np.ndarray) -> float:
    """Return the factor that makes held-out scores honest chances (temperature scaling).

    One example's worth of doubt is spread over the targets: a few examples that are all named
    rightly would otherwise call for certainty.
    """
    doubt = 1 / (len(scores) + 1)
    targets = (1 - doubt) * is_own + doubt / is_own.shape[1]

    def loss(scale: float) -> float:
        return -float((targets * log_softmax(scale * scores, axis=1)).sum())

    return float(minimize_scalar(loss, bounds=(0.01, 10), method="bounded").x)
