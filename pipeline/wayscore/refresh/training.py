"""Teach a city's text classifiers what its table of corrections says of their answers."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from wayscore.config import City
from wayscore.config.sources import Source
from wayscore.corrections.labels import GENRE_OF_KIND, NONE, check_label, label_to_learn
from wayscore.corrections.table import Action, Correction, read_corrections
from wayscore.errors import WayscoreError
from wayscore.evidence.ids import REPEATS
from wayscore.evidence.table import with_all_columns
from wayscore.places.text.genres import GENRES
from wayscore.places.text.reading import tuned_path
from wayscore.readers.records import RecordReader
from wayscore.refresh.sources import reader_of
from wayscore.runtime.model_errors import about_models
from wayscore.scored import schemas
from wayscore.store.archive import Archive
from wayscore.store.paths import Folder
from wayscore.store.versions import find_version
from wayscore_models import Genre
from wayscore_models.multilingual.detection import ENGLISH, language_of
from wayscore_models.weights import CLASSIFIERS, Weights

Decisions = Mapping[int, Mapping[Action, Correction]]

UNSAID_DROP = "dropped, which need not mean that nothing happened; see --drops"


class Examples(NamedTuple):
    labels: dict[Genre, dict[str, str | None]]  # by text
    left_out: Counter[str]  # how many corrected records, by why


class Learnt(NamedTuple):
    genre: Genre
    examples: int
    right_before: int
    right_after: int


def find_examples(city: City, *, with_drops: bool) -> Examples:
    """The latest graph tells which record an id is of, and the archive has its text."""
    decisions = read_corrections(city).in_force()
    version = find_version(city.store)
    items = pd.concat(
        [
            with_all_columns(version.arrow("evidence").drop_columns("geometry").to_pandas()),
            with_all_columns(version.table("rejected"), schemas.REJECTED),
        ]
    ).dropna(subset=["evidence_id", "record_key"])
    found = Examples(defaultdict(dict), Counter())
    for source in (source for source in city.sources if source.kind in GENRE_OF_KIND):
        genre, own = GENRE_OF_KIND[source.kind], items[items["source"] == source.name]
        own = own[own["record_key"].isin(own["record_key"][own["evidence_id"].isin([*decisions])])]
        texts = _texts_of(source, city) if len(own) else {}
        for key, places in own.groupby("record_key"):
            try:
                label = _label_of(places, decisions, source, city, with_drops=with_drops)
                found.labels[genre][_readable(texts.get(key), genre)] = label
            except WayscoreError as error:
                found.left_out[str(error)] += 1
    return found._replace(labels={genre: own for genre, own in found.labels.items() if own})


def train_labels(
    city: City, examples: Examples, *, offline: bool
) -> tuple[list[Learnt], list[str]]:
    """Return what was learnt and where it is kept.

    Each training starts from the shipped classifiers, so a withdrawn correction leaves no trace.
    """
    from wayscore_models.labelling.tuning import tune_heads

    store, tuned, learnt = Folder.at(city.store), dict[str, Weights](), []
    with about_models():
        for genre, labels in examples.labels.items():
            name = CLASSIFIERS[genre]
            before = tuned.get(name) or Weights.shipped(name)
            tuned[name] = tune_heads(before, genre, [*labels], [*labels.values()], offline=offline)
            right = (_count_right(one, genre, labels) for one in (before, tuned[name]))
            learnt.append(Learnt(genre, len(labels), *right))
    for name in set(CLASSIFIERS.values()) - tuned.keys():
        (store / tuned_path(name)).remove()
    for name, weights in tuned.items():
        store.write(tuned_path(name), weights.encode())
    return learnt, [str(store / tuned_path(name)) for name in tuned]


def _label_of(
    places: pd.DataFrame, decisions: Decisions, source: Source, city: City, *, with_drops: bool
) -> str | None:
    """Raises with the reason why a record teaches nothing."""
    genre, said, unsaid = GENRE_OF_KIND[source.kind], set[str](), set[str]()
    is_dropped = False
    for item in places[~places["reason"].isin(REPEATS)].itertuples():
        rows = decisions.get(item.evidence_id, {})
        is_dropped |= "drop" in rows
        if labels := {*_labels_said(item, rows, source, city, with_drops=with_drops)}:
            said |= labels
        elif "drop" not in rows and pd.notna(item.label):
            unsaid.add(item.label)
    if not said:
        raise WayscoreError(
            UNSAID_DROP if is_dropped else "neither accepted nor given a known label"
        )
    if len(taught := {label_to_learn(label, genre) for label in said | unsaid}) > 1:
        raise WayscoreError("with different labels at different places")
    return taught.pop()


def _labels_said(
    item: Any, rows: Mapping[Action, Correction], source: Source, city: City, *, with_drops: bool
) -> Iterator[str]:
    """Yield the label that a person has given an item or agreed to, if there is one."""
    with suppress(WayscoreError):  # A run lists the labels that are unknown.
        if "drop" in rows:
            yield from [NONE] * with_drops
        elif "relabel" in rows:
            yield check_label(source, city, rows["relabel"].label)
        elif "accept" in rows and item.reason == GENRES[GENRE_OF_KIND[source.kind]].no_label:
            yield NONE
        elif "accept" in rows and (label := rows["accept"].label or item.label) and pd.notna(label):
            yield check_label(source, city, label)


def _texts_of(source: Source, city: City) -> dict[int, str]:
    """Return what the classifier reads of each record, by its key."""
    reader = reader_of(source)
    assert isinstance(reader, RecordReader), "every kind of text has records"
    records = reader.read_usable(source, city, Archive(Folder.at(city.store), source.name))
    if records.empty:
        return {}
    records = records[~records["reason"].isin(REPEATS)]
    parts = records[["category", "text"] if source.kind == "complaints" else ["text"]].fillna("")
    texts = ("\n".join(filter(None, row)) for row in parts.itertuples(index=False))
    return dict(zip(records["record_key"], texts, strict=True))


def _readable(text: str | None, genre: Genre) -> str:
    if not text:
        raise WayscoreError("no longer in the archive")
    if GENRES[genre].has_scenes and language_of(text) != ENGLISH:
        raise WayscoreError("not in English, so read by another model")
    return text


def _count_right(weights: Weights, genre: Genre, labels: Mapping[str, str | None]) -> int:
    from wayscore_models.labelling.classifier import TextClassifier

    verdicts = TextClassifier(weights, offline=True).classify([*labels], genre)
    return sum(one.label == label for one, label in zip(verdicts, labels.values(), strict=True))
