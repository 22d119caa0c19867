import pytest

from tests.support.dispatch import uneven_town


@pytest.fixture(scope="session")
def uneven(tmp_path_factory):
    return uneven_town(tmp_path_factory.mktemp("uneven"))
