"""The connectors use private parts of other packages, so only the versions tried here may install.

To allow a later one, raise its bound in pyproject.toml and its line in requirements.lock, and run
this folder's tests. test_deadlines.py and test_http.py try what these parts do.
"""

import gzip
import http.client
import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.support.servers import Reply
from wayscore.connectors.deadlines import TimedHead
from wayscore.connectors.sessions import TimedSession

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("package", ["requests", "urllib3"])
def test_the_locked_version_may_be_installed_and_no_later_series(package):
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    required = map(Requirement, extras["optional-dependencies"]["build"])
    (allowed,) = (one.specifier for one in required if one.name == package)
    lock = (ROOT / "requirements.lock").read_text()
    locked = Version(re.search(rf"^{package}==(\S+)", lock, re.MULTILINE)[1])
    assert locked in allowed
    assert Version(f"{locked.major}.{locked.minor + 1}") not in allowed


def test_a_timed_session_reads_through_its_own_class_and_shows_its_decoder(site):
    site["/"] = Reply(gzip.compress(b"body"), headers={"Content-Encoding": "gzip"})
    with TimedSession() as session, session.get(site.url, stream=True, timeout=60) as reply:
        assert isinstance(reply.raw._fp, TimedHead)
        assert b"".join(reply.iter_content(100)) == b"body"
        assert reply.raw._decoder is not None
        assert vars(reply)["_content_consumed"]


def test_http_client_has_the_method_that_is_overridden():
    assert "_read_status" in vars(http.client.HTTPResponse)
