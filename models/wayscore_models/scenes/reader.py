"""Read photos with whichever model was chosen."""

import hashlib
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple, Protocol, Self

import numpy as np
from PIL import Image

from wayscore_models import ModelError
from wayscore_models.scenes.head import Head
from wayscore_models.scenes.opening import UnreadableError, open_views
from wayscore_models.scenes.places365 import Places365, is_checkpoint
from wayscore_models.scenes.quality import find_flaw
from wayscore_models.weights import SHIPPED, Weights

_BATCH = 4  # photos; more are no quicker on a processor


class Sight(NamedTuple):
    scene: str | None
    outdoor: bool | None
    confidence: float | None  # that the scene is right
    flaw: str  # "", "blurred" or "dark"; or, with no scene, "broken_image" or "image_too_large"


class Classifier(Protocol):
    scenes: tuple[str, ...]
    outdoors: np.ndarray  # for each scene, whether it is

    def weigh(self, views: Sequence[Image.Image]) -> np.ndarray:
        """Return for each view a row with the chance of each scene."""


class SceneReader:
    def __init__(self, classifier: Classifier, fingerprint: str) -> None:
        self._classifier = classifier
        self.scenes = classifier.scenes
        self.outdoor_scenes = tuple(compress(classifier.scenes, classifier.outdoors))
        self.fingerprint = fingerprint  # changes whenever the answers could

    @classmethod
    def load(cls, path: str | None = None, *, offline: bool = False) -> Self:
        """Take a fitted head or a Places365 checkpoint, or without a path the shipped head.

        The network is loaded when the first photo needs it, so `read` may raise `ModelError` too.
        """
        file = SHIPPED / "scenes.safetensors" if path is None else Path(path)
        try:
            content = file.read_bytes()
        except OSError as error:
            raise ModelError(f"cannot read the scene model {file}: {error.strerror}") from error
        classifier: Classifier
        if is_checkpoint(content):
            classifier = Places365(content, file)
        else:
            classifier = Head(Weights.decode(content, str(file)), str(file), offline=offline)
        return cls(classifier, _fingerprint_of(content, classifier))

    def read(self, contents: Sequence[bytes]) -> list[Sight]:
        """Return a sight for each image file's bytes, however bad they are."""
        starts = range(0, len(contents), _BATCH)
        return [sight for n in starts for sight in self._read_batch(contents[n : n + _BATCH])]

    def _read_batch(self, contents: Sequence[bytes]) -> list[Sight]:
        photos, sights = {}, {}
        for number, content in enumerate(contents):
            try:
                photos[number] = open_views(content)
            except UnreadableError as error:
                sights[number] = Sight(None, None, None, error.flaw)
        if photos:
            rows = iter(self._classifier.weigh([v for views in photos.values() for v in views]))
            for number, views in photos.items():
                chances = np.mean([next(rows) for _ in views], axis=0)
                best = choose_scene(chances, self._classifier.outdoors)
                sights[number] = Sight(
                    self.scenes[best],
                    bool(self._classifier.outdoors[best]),
                    round(float(chances[best]), 3),
                    find_flaw(views),
                )
        return [sights[number] for number in range(len(contents))]


def choose_scene(chances: np.ndarray, outdoors: np.ndarray) -> int:
    """Settle indoors or outdoors by the sum of the chances, then take that side's likeliest."""
    is_outdoor = chances[outdoors].sum() >= chances[~outdoors].sum()
    return int(np.where(outdoors == is_outdoor, chances, -1).argmax())


def _fingerprint_of(content: bytes, classifier: Classifier) -> str:
    """The code counts too, for it holds the limits and the thresholds."""
    digest = hashlib.sha256(content)
    digest.update(repr((classifier.scenes, classifier.outdoors.tolist())).encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
