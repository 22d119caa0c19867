import pytest

from tests.support.photos import Eyes
from tests.support.reviewing import Reviewer, with_stories
from tests.support.stories import read_without_models
from tests.support.towns import Town


def _without_models(monkeypatch):
    read_without_models(monkeypatch)
    Eyes(monkeypatch).outdoor_scenes = ("street", "alley", "park")


@pytest.fixture(scope="package")
def viewer(tmp_path_factory):
    """A client for the tests that change nothing."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        _without_models(monkeypatch)
        with_stories(town := Town(tmp_path_factory.mktemp("reviewed")))
    return Reviewer(town)


@pytest.fixture
def reviewed_town(town, viewer, monkeypatch):
    _without_models(monkeypatch)
    town.copy_from(viewer.town)
    return town


@pytest.fixture
def reviewer(reviewed_town):
    return Reviewer(reviewed_town)
