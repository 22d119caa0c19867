import pytest

from wayscore_models import ModelError
from wayscore_models.scenes.examples import find_examples, find_photos, read_photo
from wayscore_models.scenes.opening import MAX_BYTES


def with_scenes(folder, *names):
    for name in names:
        (folder / name).mkdir(parents=True)
        (folder / name / "1.jpg").touch()
    return folder


def test_usual_indoor_names_are_known(tmp_path):
    with_scenes(tmp_path, "Living Room", "kitchens", "coffee-shop", "office_park", "alley")
    assert find_examples([tmp_path]).indoor == {"living_room", "kitchens", "coffee_shop"}


def test_a_scenes_place_overrules_its_name(tmp_path):
    examples = find_examples([with_scenes(tmp_path, "indoor/metro", "outdoor/shop")])
    assert (list(examples.photos), examples.indoor) == (["metro", "shop"], {"metro"})


def test_indoor_and_outdoor_may_be_the_scenes_themselves(tmp_path):
    examples = find_examples([with_scenes(tmp_path, "indoor", "outdoor")])
    assert (list(examples.photos), examples.indoor) == (["indoor", "outdoor"], {"indoor"})


def test_a_scene_on_both_sides_is_refused(tmp_path):
    with pytest.raises(ModelError, match="'market' is under both"):
        find_examples([with_scenes(tmp_path, "indoor/market", "outdoor/market")])


def test_folders_of_one_scene_are_merged(tmp_path):
    with_scenes(tmp_path, "a/suburb", "b/Residential")
    assert len(find_examples([tmp_path / "a", tmp_path / "b"]).photos["residential"]) == 2


def test_a_link_back_up_finds_no_photo_twice(tmp_path):
    (with_scenes(tmp_path, "a") / "a/up").symlink_to(tmp_path)
    assert find_photos(tmp_path) == [tmp_path / "a/1.jpg"]


def test_an_enormous_file_is_not_read_whole(tmp_path):
    with (tmp_path / "1.jpg").open("wb") as file:
        file.truncate(4 * MAX_BYTES)
    assert len(read_photo(tmp_path / "1.jpg")) == MAX_BYTES + 1
