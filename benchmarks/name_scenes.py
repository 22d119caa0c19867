"""How well and how fast photos are given a scene, and how well poor ones are told apart.

python -m benchmarks.name_scenes [--repeats N]
"""

import argparse
import io
import sys
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image, ImageEnhance, ImageFilter
from scipy.ndimage import uniform_filter1d
from sklearn.metrics import roc_auc_score

from benchmarks.harness import DATA, judge, measure
from wayscore_models.scenes import SceneReader, Sight
from wayscore_models.scenes.embedding import Embedder
from wayscore_models.scenes.examples import find_examples, find_photos
from wayscore_models.scenes.head import weigh_embeddings
from wayscore_models.scenes.opening import open_views
from wayscore_models.scenes.quality import find_flaw
from wayscore_models.scenes.reader import choose_scene
from wayscore_models.scenes.training import BASE, Lessons, embed_examples, fit_head
from wayscore_models.weights import Weights

EXAMPLES = [DATA / "images/scene15", DATA / "images/sun8"]
ROADS = DATA / "images/india-roads"
SEED = 0


def blur(share: float, photo: Image.Image) -> Image.Image:
    return photo.filter(ImageFilter.GaussianBlur(share * max(photo.size)))


def smear(share: float, photo: Image.Image) -> Image.Image:
    return Image.fromarray(uniform_filter1d(np.asarray(photo), int(share * photo.width), axis=1))


def dim(share: float, photo: Image.Image) -> Image.Image:
    return ImageEnhance.Brightness(photo).enhance(share)


DAMAGE: Mapping[str, Callable[[Image.Image], Image.Image]] = {
    "Gaussian blur, 0.5% of the side": partial(blur, 0.005),
    "Gaussian blur, 1%": partial(blur, 0.01),
    "Gaussian blur, 2%": partial(blur, 0.02),
    "motion, 5% of the width": partial(smear, 0.05),
    "motion, 10%": partial(smear, 0.1),
    "dimmed to 25%": partial(dim, 0.25),
    "dimmed to 15%": partial(dim, 0.15),
}


def as_jpeg(photo: Image.Image) -> bytes:
    photo.save(file := io.BytesIO(), "JPEG", quality=85)
    return file.getvalue()


def answer(taught: Lessons, embeddings: np.ndarray, truth: np.ndarray) -> pd.DataFrame:
    """Fit a head as the shipped one is fitted and stored, and have it name other photos."""
    weights = Weights.decode(fit_head(taught).weights.encode(), "a fold's head")
    scenes = np.array(weights.notes["scenes"])
    outdoors = np.isin(scenes, weights.notes["indoor"], invert=True)
    chances = weigh_embeddings(weights, embeddings)
    best = [choose_scene(row, outdoors) for row in chances]
    columns = {
        "scene": scenes[best] == truth,
        "side": outdoors[best] == np.isin(truth, list(taught.indoor), invert=True),
        "confidence": chances[np.arange(len(best)), best],
    }
    return pd.DataFrame(columns)


def cross_validate(lessons: Lessons, embeddings: np.ndarray) -> pd.DataFrame:
    folds = (
        answer(lessons.take(fitted), embeddings[held], lessons.scenes[held]).set_index(held)
        for fitted, held in lessons.split(SEED)
    )
    return pd.concat(folds).sort_index()


def report_accuracy(lessons: Lessons) -> bool:
    embedder, greyed = Embedder(BASE, offline=False), lessons.plain.copy()
    in_colour = np.array([Image.open(path).mode != "L" for path in lessons.paths])
    for row in np.flatnonzero(in_colour):
        grey = as_jpeg(Image.open(lessons.paths[row]).convert("L"))
        greyed[row] = embedder.embed(open_views(grey))[0]
    as_given, in_grey = cross_validate(lessons, lessons.plain), cross_validate(lessons, greyed)
    is_met = True
    for name, some in {
        "all photos as they are": as_given,
        "all in grey": in_grey,
        "the colour ones": as_given[in_colour],
        "the colour ones in grey": in_grey[in_colour],
    }.items():
        name = f"{name} ({len(some)})"
        is_met &= judge(f"{name}, indoor or outdoor", some["side"].mean(), at_least=0.97)
        is_met &= judge(f"{name}, scene", some["scene"].mean(), at_least=0.85)
    report_confidence(lessons, as_given)
    return is_met


def report_confidence(lessons: Lessons, known: pd.DataFrame) -> None:
    bins = known.groupby((known["confidence"] * 10).astype(int).clip(upper=9))
    gap = (bins["scene"].sum() - bins["confidence"].sum()).abs().sum() / len(known)
    print(f"\ncalibration error, in ten bins: {gap:.3f}")
    untaught = pd.concat(
        answer(lessons.take(~own), lessons.plain[own], lessons.scenes[own])
        for own in (lessons.scenes == scene for scene in np.unique(lessons.scenes))
    )
    both = pd.concat([known.assign(taught=True), untaught.assign(taught=False)])
    for name, some in (("taught", known), ("left out of the fit", untaught)):
        median, sure = some["confidence"].median(), (some["confidence"] >= 0.5).mean()
        print(f"confidence, scene {name}: median {median:.2f}, at least 0.5 for {sure:.0%}")
    print(f"area under the ROC curve: {roc_auc_score(both['taught'], both['confidence']):.2f}")


def report_flaws(name: str, paths: Sequence[Path]) -> None:
    flawed = sum(bool(find_flaw(open_views(path.read_bytes()))) for path in paths)
    print(f"\n{name}, blurred or dark, of {len(paths)}\n  as they are: {flawed}")
    for damage, apply in DAMAGE.items():
        damaged = (as_jpeg(apply(Image.open(path))) for path in paths)
        print(f"  {damage}: {sum(bool(find_flaw(open_views(photo))) for photo in damaged)}")


def read_roads() -> Callable[[], list[Sight]]:
    reader, contents = SceneReader.load(), [path.read_bytes() for path in find_photos(ROADS)]
    reader.read(contents[:1])  # loads the network
    return partial(reader.read, contents)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    roads = measure(read_roads, repeats=parser.parse_args().repeats)
    print(f"{len(roads.result) / roads.seconds:.1f} images a second, {roads.peak_mb:,.0f} MB")
    print("road frames:", dict(Counter(sight.scene for sight in roads.result).most_common()))
    is_met = judge("road frames outdoors", sum(s.outdoor for s in roads.result), at_least=48)
    lessons = embed_examples(find_examples(EXAMPLES))
    is_met &= report_accuracy(lessons)
    report_flaws("examples", lessons.paths.tolist())
    report_flaws("road frames", find_photos(ROADS))
    return is_met


if __name__ == "__main__":
    sys.exit(not main())
