"""The labels that an item of each kind may be given."""

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.config.spelling import choose
from wayscore.corrections.rows import quoted
from wayscore.errors import WayscoreError
from wayscore.offences.classes import CLASSES, NOT_A_CRIME, UNKNOWN, UNSPECIFIED
from wayscore.offences.keywords import keyword_severity, with_plain_keys
from wayscore.offences.labels import classify_by_rules
from wayscore.places.text.genres import GENRES
from wayscore.runtime.model_errors import about_models
from wayscore_models import Genre
from wayscore_models.labelling.labels import LABELS

NONE = "none"  # The item reports nothing.

GENRE_OF_KIND: dict[str, Genre] = {"news": "news", "traffic": "traffic", "complaints": "complaint"}
KINDS_OF_CRIMES = ("incidents", "news")

# Of the labels that may stand for a class of offence, these say no more than the class does.
_WIDEST_LABELS = (
    *("murder", "terrorism", "kidnapping", "harassment", "rape", "assault", "robbery", "scam"),
)
_WORDS_FOR_NONE = (NONE, *(genre.no_label for genre in GENRES.values()))
_OFFENCE_CLASSES = tuple(
    name for name in CLASSES if name not in (NOT_A_CRIME, UNKNOWN, UNSPECIFIED)
)


def has_labels(source: Source) -> bool:
    return source.kind in (*GENRE_OF_KIND, *KINDS_OF_CRIMES, "images")


def labels_for(source: Source, city: City) -> tuple[str, ...]:
    """Return the choices, of which the last is `none`. A kind without labels has none at all."""
    if source.kind in GENRE_OF_KIND:
        return (*LABELS[GENRE_OF_KIND[source.kind]], NONE)
    if source.kind == "images":
        return (*sorted(_outdoor_scenes(getattr(source, "model", None))), NONE)
    return (*_OFFENCE_CLASSES, NONE) if source.kind in KINDS_OF_CRIMES else ()


def check_label(source: Source, city: City, label: str) -> str:
    """Return a label in its proper spelling, or raise with the choices.

    A crime may also be given any offence that the rules or the config know, such as arson, and a
    photo any scene that has an effect.
    """
    if not (choices := labels_for(source, city)):
        raise WayscoreError(f"an item of the kind {source.kind} has no label to change")
    scenes = city.scoring.scenes if source.kind == "images" else ()
    known = (*choices, *scenes, *_WORDS_FOR_NONE)
    if (spelt := choose(label, known)) in known:
        return NONE if spelt in _WORDS_FOR_NONE else str(spelt)
    is_crime = source.kind in KINDS_OF_CRIMES
    if is_crime and _is_known_offence(label, source, city):
        return label
    raise WayscoreError(
        f"its label{quoted(label)} is unknown for {source.kind}; choose from {', '.join(choices)}"
        + ", or name the offence, such as arson" * is_crime
    )


def class_of_offence(label: str, *, is_story: bool = False) -> str:
    if is_story and label in LABELS["news"]:
        return _classes_of_story(label)[0]
    spelt = choose(label, CLASSES)
    return str(spelt if spelt in CLASSES else classify_by_rules([label])[0])


def label_to_learn(label: str, genre: Genre) -> str | None:
    """Return the classifier's own label for a corrected one, or None if it reports nothing."""
    if label in LABELS[genre]:
        return label
    if label == NONE or (offence := class_of_offence(label)) == NOT_A_CRIME:
        return None
    wider = (name for name in _WIDEST_LABELS if offence in _classes_of_story(name))
    return next(wider, "other")


def _classes_of_story(label: str) -> tuple[str, ...]:
    # Its module imports spaCy, which a city without news never needs.
    from wayscore.places.text.stories.offences import CLASSES_OF_LABEL

    return CLASSES_OF_LABEL[label]


def _is_known_offence(label: str, source: Source, city: City) -> bool:
    severities = with_plain_keys({**city.scoring.risk.severity, **getattr(source, "severity", {})})
    return class_of_offence(label) != UNKNOWN or keyword_severity(label, severities) is not None


def _outdoor_scenes(model: str | None) -> tuple[str, ...]:
    from wayscore_models.scenes import SceneReader

    with about_models():
        return SceneReader.load(model, offline=True).outdoor_scenes
