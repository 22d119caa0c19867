import pytest

from wayscore_models import ModelError
from wayscore_models.places import PlaceTagger


def test_names_are_whole_words_cut_from_the_source(tagger):
    (spans,) = tagger.tag(["A man was robbed in Jahangirpuri and taken to Mukherjee Nagar."])
    assert [span.text for span in spans] == ["Jahangirpuri", "Mukherjee Nagar"]


def test_a_place_in_the_last_sentence_of_a_long_article_is_found(tagger):
    text = "The inquiry went on for many more weeks without any result. " * 70
    (spans,) = tagger.tag([text + "It happened in Saket."])
    assert [span.text for span in spans] == ["Saket"]


def test_a_model_that_cannot_be_had_is_named():
    with pytest.raises(ModelError, match="no/such-model"):
        PlaceTagger("no/such-model", offline=True)
