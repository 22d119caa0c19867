import pandas as pd
import pytest

from tests.support.news import rss
from tests.support.texts import named_map
from tests.support.towns import Town
from wayscore.corrections.labels import label_to_learn
from wayscore.corrections.table import Correction, record_decision
from wayscore.places.text.reading import TextReader
from wayscore.refresh.training import UNSAID_DROP, find_examples

RELABELLED = "A man was beaten with rods by Quillfeather and two others in Okhla, police said."
ACCEPTED = "A woman was robbed of her phone in Saket around 11pm on Monday, police said."
DROPPED = "A trader was shot dead in his car in Munirka on Tuesday, police said."
NO_CRIME = "A book fair opened in Saket on Monday."
UNCHECKED = "A shopkeeper was duped of Rs 5 lakh in Narela, police said."


@pytest.fixture(scope="module")
def town(tmp_path_factory, tagger):
    town = Town(tmp_path_factory.mktemp("training"))
    town.set_map(named_map())
    town.settings["network"]["modes"] = ["walk"]
    town.settings["influence"] = {"enabled": False}
    stories = [RELABELLED, ACCEPTED, DROPPED, NO_CRIME, UNCHECKED]
    feed = rss(*({"description": text, "guid": str(n)} for n, text in enumerate(stories)))
    town.add_source("news", path=town.write("feed.xml", feed).name)
    version = town.run()
    items = pd.concat([version.table("evidence"), version.table("rejected")]).sort_values("row")
    assert items["label"].tolist()[:3] == ["assault", "robbery", "murder"]
    for evidence_id, action in zip(
        items["evidence_id"], ["relabel", "accept", "drop", "accept"], strict=False
    ):
        label = "road_rage" * (action == "relabel")
        record_decision(town.city, Correction(int(evidence_id), action, label=label))
    return town


def test_a_drop_teaches_only_if_that_is_asked_for(town):
    taught = {RELABELLED: "road_rage", ACCEPTED: "robbery", NO_CRIME: None}
    assert find_examples(town.city, with_drops=False) == ({"news": taught}, {UNSAID_DROP: 1})
    assert find_examples(town.city, with_drops=True) == ({"news": taught | {DROPPED: None}}, {})


def test_a_trained_classifier_gives_the_corrected_labels_and_keeps_no_text(town, cli, monkeypatch):
    monkeypatch.setattr("wayscore_models.labelling.tuning.ANCHORS", 20)
    status, out, _ = cli("train", "labels", town.config, "--drops")
    assert (status, out.splitlines()[1].split()) == (0, ["news", "4", "2", "4"])
    read = TextReader(town.city, offline=True).read(
        [RELABELLED, DROPPED, UNCHECKED], "news", what=""
    )
    assert [reading.label for reading in read] == ["road_rage", None, "scam"]
    assert b"quillf" not in (town.store / "models/labels.safetensors").read_bytes().lower()


@pytest.mark.parametrize(
    ("label", "learnt"),
    [("Arson", "other"), ("homicide", "murder"), ("chain snatching", "robbery"), ("none", None)],
)
def test_any_offence_is_learnt_as_one_of_the_classifier_s_labels(label, learnt):
    assert label_to_learn(label, "news") == learnt
