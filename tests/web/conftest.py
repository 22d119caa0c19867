import pytest

from tests.support.serving import lively_town, serving


@pytest.fixture(scope="package")
def city(tmp_path_factory):
    return lively_town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="package")
def server(city):
    with serving(city.store, "--allow-origin", "https://App.example/") as served:
        yield served
