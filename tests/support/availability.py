import os

import pytest


def unavailable(reason):
    """Skip a test for want of data or a tool, except in CI, which must have everything."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
