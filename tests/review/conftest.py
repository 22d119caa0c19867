import pytest

from tests.support.photos import Eyes
from tests.support.reviewing import Reviewer, with_stories
from tests.support.stories import read_without_models


@pytest.fixture
def reviewed_town(town, prepare, monkeypatch):
    read_without_models(monkeypatch)
    Eyes(monkeypatch).outdoor_scenes = ("street", "alley", "park")
    prepare(with_stories)
    return town


@pytest.fixture
def reviewer(reviewed_town):
    return Reviewer(reviewed_town)
