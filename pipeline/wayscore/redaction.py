"""`${ENV_VAR}` references, and keeping their values out of logs, archives and graphs.

A source's URL and headers stay templates everywhere. They are filled in for the request alone.
"""

import base64
import html
import os
import re
from collections.abc import Mapping
from urllib.parse import quote, quote_plus, unquote

from wayscore.errors import WayscoreError

_REFERENCE = re.compile(r"\$\{([A-Za-z_]\w*)\}")
_PASSWORD = re.compile(r"(?<=://)(?:[^/@\s:]*:)?([^/@\s]+)(?=@)")
_KEY_PARAMETER = re.compile(
    r"(?i)(?<=[?&;])([\w$.-]*(?:key|token|secret|passw(?:or)?d|signature|credential)|sig|auth)"
    r"=([^&#\s]+)"
)
_SERVER = re.compile(r"[a-z]+://(?:[^/@]*@)?([^/?#]*)", re.IGNORECASE)
# Anything shorter, or a date, would be found in honest data by chance.
_COULD_BE_SECRET = re.compile(r"(?!\d{4}-\d\d-\d\d).{8,}")
_MASK = "REDACTED"


def unset_variables(*templates: str) -> list[str]:
    """Name the referenced variables that have no value."""
    names = {name for template in templates for name in _REFERENCE.findall(template)}
    return sorted(name for name in names if not os.environ.get(name))


def expand(template: str) -> str:
    """Fill in every reference from the environment."""
    if unset := unset_variables(template):
        raise WayscoreError(f"the environment variable {unset[0]} is not set")
    return _REFERENCE.sub(lambda match: os.environ[match[1]], template)


def redact_url(url: str) -> str:
    """Mask a password or key that was typed into a URL. References stay readable."""

    def mask(match: re.Match[str]) -> str:
        return match[0] if _REFERENCE.fullmatch(match[2]) else f"{match[1]}={_MASK}"

    return _KEY_PARAMETER.sub(mask, _PASSWORD.sub(_MASK, url))


class Scrubber:
    """Removes one source's secrets from what its server sends back."""

    def __init__(self, url: str = "", headers: Mapping[str, str] | None = None) -> None:
        templates = [url, *(headers or {}).values()]
        names = {name for template in templates for name in _REFERENCE.findall(template)}
        values = {os.environ.get(name, "") for name in names}
        filled = _REFERENCE.sub(lambda match: os.environ.get(match[1], ""), url)
        values.update(value for _, value in _KEY_PARAMETER.findall(filled))
        if login := _PASSWORD.search(filled):
            values |= {login[1], base64.b64encode(unquote(login[0]).encode()).decode()}

        # A variable may hold just the server's address, which every link to it repeats.
        server = match[1] if (match := _SERVER.match(filled)) else ""
        secrets = {
            value
            for value in values
            if _COULD_BE_SECRET.fullmatch(value)
            and value.split("://")[-1].rstrip("/") not in server
        }
        spellings = {
            spelling
            for secret in secrets
            for spelling in (secret, quote(secret), quote_plus(secret), html.escape(secret))
        }
        self._spellings = sorted(spellings, key=len, reverse=True)

    def text(self, text: str) -> str:
        for spelling in self._spellings:
            text = text.replace(spelling, _MASK)
        return redact_url(text)

    def body(self, content: bytes) -> bytes:
        """Scrub a reply, unless it is binary and would break."""
        if b"\0" not in content:
            for spelling in self._spellings:
                content = content.replace(spelling.encode(), _MASK.encode())
        return content
