"""Messages speak of a config's settings. These make them speak to a caller of `build`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wayscore.errors import WayscoreError
from wayscore.store.manifest import Manifest

_SETTING = re.compile(r"`(?P<key>[a-z_]+):(?: (?P<value>[^`]+))?`( on the source)?")
_WORD = re.compile(r"(?!: )[^\s{}\[\],][^{}\[\],]*?(?=: |[{}\[\],]|$)")
_OF_A_CONFIG = re.compile(r"^(sources|network)\.| \(paths are relative to the config file\)")
_ADVICE = 'A source\'s settings go in a dict, with its table as "data"'


@contextmanager
def in_python_words(scratch: Path) -> Iterator[None]:
    try:
        yield
    except WayscoreError as error:
        message = re.sub(rf"{re.escape(str(scratch))}(/tables/\d+)?/?", "", str(error))
        error.args = (_reworded(_OF_A_CONFIG.sub("", message)),)
        raise


def reword_notes(manifest: Manifest) -> None:
    manifest.notes = [_reworded(note) for note in manifest.notes]


def _reworded(message: str) -> str:
    reworded, count = _SETTING.subn(_as_python, message)
    if not count:
        return message
    return f"{reworded.rstrip('.')}. {_ADVICE}" + "." * message.endswith(".")


def _as_python(setting: re.Match[str]) -> str:
    """Turn `columns: {lat: ...}` into `"columns": {"lat": ...}`."""
    if not setting["value"]:
        return f'`"{setting["key"]}"`'
    value = _WORD.sub(lambda word: _literal(word[0]), setting["value"])
    return f'`"{setting["key"]}": {value}`'


def _literal(word: str) -> str:
    if word in ("true", "false"):
        return word.title()
    return word if re.fullmatch(r"\.\.\.|-?[\d.]+|'.*'", word) else f'"{word}"'
