import pytest

from tests.support.questions import questions_town
from tests.support.towns import Town


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    return questions_town(Town(tmp_path_factory.mktemp("questions")))


@pytest.fixture(scope="session")
def walk(built):
    return built.graph("walk")


@pytest.fixture(scope="session")
def drive(built):
    return built.graph("drive")
