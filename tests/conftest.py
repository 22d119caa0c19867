import ipaddress
import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from playwright.sync_api import sync_playwright

from tests.support.availability import unavailable
from tests.support.browser import Faults, find_chromium
from tests.support.servers import Site
from tests.support.towns import Town
from wayscore.cli import main
from wayscore_models.tagging.tagger import PlaceTagger
from wayscore_models.weights import Weights

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# An invented label must not load a model, here or in a process that a test starts.
os.environ["WAYSCORE_OFFENCE_ENCODER"] = "none"


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("WAYSCORE_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
    if not (folder / "newport").is_dir():
        unavailable(f"no real data in {folder}; set WAYSCORE_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def tagger():
    """Being of session scope, the encoder is downloaded before the network closes."""
    return PlaceTagger(Weights.shipped("places"))


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """No test may reach a live service."""
    look_up = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        assert host == "localhost" or ipaddress.ip_address(host).is_loopback, host
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture(autouse=True)
def _no_waiting_for_the_disk(monkeypatch):
    """Only a power cut could tell, and the tests write many small files."""
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


@pytest.fixture
def on_foot(town):
    """Build only the graph for walking, which saves a third of a night."""
    town.settings["network"]["modes"] = ["walk"]


@pytest.fixture(scope="session")
def _prepared_towns():
    return {}


@pytest.fixture
def prepare(town, _prepared_towns, tmp_path_factory):
    """Return `steps(town)`. The first test takes them, and later ones get a copy of its town."""

    def run(steps):
        if steps not in _prepared_towns:
            result, kept = steps(town), Town(tmp_path_factory.mktemp("prepared"))
            kept.copy_from(town)
            _prepared_towns[steps] = kept, result
        else:
            town.copy_from(_prepared_towns[steps][0])
        return _prepared_towns[steps][1]

    return run


@pytest.fixture
def site():
    with Site() as server:
        yield server


@pytest.fixture
def other_site():
    with Site() as server:
        yield server


@pytest.fixture
def cli(capsys):
    """Run a command, and return its exit status, standard output and standard error."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def refused(cli):
    """Run a command that must stop with status 2 and one message, and return that message."""

    def run(*arguments):
        status, out, err = cli(*arguments)
        errors = [line for line in err.splitlines() if line.startswith("error: ")]
        assert (status, out, len(errors)) == (2, "", 1), err
        return errors[0]

    return run


@pytest.fixture
def browser_faults():
    faults = Faults()
    yield faults
    assert faults.seen == []


@pytest.fixture
def page(browser_faults):
    """A page in a real browser. Any console error, or any request to a server, fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        browser_faults.watch(tab := browser.new_page())
        yield tab
        browser.close()
