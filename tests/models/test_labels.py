import numpy as np
import pytest

from wayscore_models import ModelError
from wayscore_models.corpus import templates
from wayscore_models.labelling.classifier import TextClassifier
from wayscore_models.labelling.labels import LABELS
from wayscore_models.labelling.training import _fit, _with_classes
from wayscore_models.weights import CLASSIFIERS, FORMAT_VERSION, Weights

TEXTS = {
    "news": {
        "Two men on a bike snatched a woman's chain on Sunday evening, police said.": "robbery",
        "A 30-year-old man was stabbed to death by his neighbour on Friday night.": "murder",
        "A court on Monday sentenced a man to life for a murder committed in 2015.": None,
        "Robberies rose by 12% last year, according to police data.": None,
        "Three people died when a fire broke out in a factory on Tuesday.": None,
        "A teen was grazed by gunfire in the 400 block of West Elm , police said .": "assault",
        "The family of a man shot by an officer in 2014 filed a federal lawsuit Monday .": None,
    },
    "traffic": {
        "Traffic is heavy on the flyover due to a broken-down bus.": "problem",
        "The broken-down bus has been removed from the flyover.": "cleared",
        "बस खराब होने के कारण यातायात प्रभावित है।": "problem",
        "अब यातायात सामान्य है।": "cleared",
        "Wear a helmet. Someone is waiting for you at home.": None,
    },
    "complaint": {
        "streetlights not working since 2 weeks": "street_light",
        "The traffic signal is not working": None,
        "MANHOLE LEFT OPEN IN FRONT OF OUR GATE": "open_drain",
        "Pothole in Street Complaint": "road_damage",
        "Knee deep water on the road after every rain": "waterlogging",
        "Garbage has not been collected": None,
        "Men whistle at women and follow them from the bus stop": "harassment",
        "A pack of street dogs chases anyone who walks here after dark": "stray_dogs",
        "All street lights are working well here": None,
        "The potholes on our road have been repaired, thank you": None,
        "Thanks, the pothole outside our gate was filled yesterday": None,
        "Litter everywhere and an uncovered manhole by the school": "open_drain",
        "The open manhole has now been covered": None,
        "None of the street lights are working here": "street_light",
        "You marked it as fixed but the lamp is still off": "street_light",
    },
}


@pytest.fixture(scope="module")
def classifiers(tagger):
    loaded = {name: TextClassifier(Weights.shipped(name)) for name in set(CLASSIFIERS.values())}
    return {genre: loaded[name] for genre, name in CLASSIFIERS.items()}


@pytest.mark.parametrize("genre", TEXTS)
def test_plain_texts_get_their_labels(classifiers, genre):
    verdicts = classifiers[genre].classify(list(TEXTS[genre]), genre)
    assert [verdict.label for verdict in verdicts] == list(TEXTS[genre].values())


@pytest.mark.parametrize("genre", TEXTS)
def test_a_text_without_words_reports_nothing(classifiers, genre):
    verdicts = classifiers[genre].classify(["", "...", "12 34"], genre)
    assert [verdict.label for verdict in verdicts] == [None] * 3


@pytest.mark.parametrize("genre", LABELS)
def test_every_label_has_examples(genre):
    assert set(LABELS[genre]) <= {template.label for template in templates(genre)}


def test_a_head_keeps_its_rows_when_a_class_is_added():
    arrays = {"head.weight": np.array([[1.0, 2.0], [3.0, 4.0]]), "head.bias": np.array([5.0, 6.0])}
    wider = _with_classes(Weights(arrays, {"classes": ["a", "c"]}), ["a", "b", "c"]).arrays
    assert wider["head.weight"].tolist() == [[1, 2], [0, 0], [3, 4]]
    assert wider["head.bias"].tolist() == [5, 0, 6]


def test_a_rare_class_is_not_drowned_by_a_common_one():
    chance = np.random.default_rng(0)
    features = np.append(chance.normal(0, 1, 600), chance.normal(2, 1, 12))[:, None]
    head = _fit("head", features, np.arange(612) >= 600, seed=0)
    border = -head["head.bias"][1] / head["head.weight"][1, 0]
    assert border == pytest.approx(1, abs=0.4)  # Unbalanced, it would lie near 3.


def test_weights_of_a_later_format_are_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("wayscore_models.weights.FORMAT_VERSION", FORMAT_VERSION + 1)
        content = Weights({}, {}).encode()
    with pytest.raises(ModelError, match="upgrade wayscore"):
        Weights.decode(content, "the file")
