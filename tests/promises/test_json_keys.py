"""json_keys.txt lists the keys of every JSON reply. After a release, lines are only ever added.

A line is the name of a reply and a path in it. `[]` stands for each item of a list, and `*` for a
key that is data, such as the name of a source. To add the lines of new keys, run

    .venv/bin/python -m tests.promises.test_json_keys

which prints what it adds, and takes nothing away. A key that appears only in some replies needs a
request that brings it out, in tests/support/json_replies.py.
"""

import re
import tempfile
from pathlib import Path

from tests.support.json_replies import replies

PROMISED = Path(__file__).with_name("json_keys.txt")

# How the paths end whose keys are data.
_KEYED_BY_DATA = re.compile(
    r"\.(sources|crime_sources|rejected|files|modes|outputs|failed_outputs|figures|methods"
    r"|settings|risk_factors|navigability_factors|crime_by_label|added_factors|adjustments"
    r"|factor_settings|weights|severity|scenes|profiles|profiles\.\*|prominence"
    r"|safety_bands)$"
)


def key_paths(content, path=""):
    if isinstance(content, dict):
        for key, value in content.items():
            own = f"{path}.{'*' if _KEYED_BY_DATA.search(path) else key}"
            yield own
            yield from key_paths(value, own)
    elif isinstance(content, list | tuple):
        for item in content:
            yield from key_paths(item, f"{path}[]")


def found_in(folder):
    return {f"{name}: {path}" for name, content in replies(folder) for path in key_paths(content)}


def promised():
    return set(PROMISED.read_text().splitlines())


def test_a_path_goes_through_lists_and_hides_the_keys_that_are_data():
    content = {"sources": {"police": {"read": 1}}, "steps": [{"lat": 0}, {"lon": 0}], "ids": [1]}
    expected = ".sources .sources.* .sources.*.read .steps .steps[].lat .steps[].lon .ids"
    assert list(key_paths(content)) == expected.split()


def test_the_keys_of_every_reply_are_those_that_are_promised(tmp_path, tagger):
    found = found_in(tmp_path)
    assert not promised() - found, "programs rely on these"
    assert not found - promised(), "if they are public: python -m tests.promises.test_json_keys"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        added = found_in(Path(temporary)) - promised()
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised() | added)))
    print(*sorted(added), f"{len(added)} lines added", sep="\n")
