import pytest

from wayscore_models.crimes import CrimeReader


@pytest.fixture(scope="module")
def reader():
    return CrimeReader()


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Two men STOLE a scooter.", "robbery"),
        ("He was stabbed.", "assault"),
        ("He was robbed, then stabbed to death.", "murder"),
        ("A road-rage row ended in blows.", "road_rage"),
        ("The girl went missing.", "missing_person"),
    ],
)
def test_any_form_of_a_word_gives_the_gravest_type(reader, text, label):
    assert reader.read(text).label == label


def test_parts_of_other_words_do_not_count(reader):
    assert reader.read("Heavy traffic held up a robust lorry of grapes.") is None
