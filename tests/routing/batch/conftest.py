import numpy as np
import pytest

from tests.support.many_routes import jam, tangled_town


@pytest.fixture(scope="session")
def tangled(tmp_path_factory):
    return tangled_town(tmp_path_factory)


@pytest.fixture(scope="session")
def graphs(tangled):
    walk = tangled.graph()
    return {
        "walk": walk,
        "drive": tangled.graph("drive"),
        "jammed": jam(tangled.graph("drive")),
        "own": walk.with_risk(np.random.default_rng(1).random(len(walk.edges))),
    }
