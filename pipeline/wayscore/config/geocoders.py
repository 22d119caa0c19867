"""Outside geocoders, which are asked for the names that the gazetteer lacks."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.base import Section, UrlTemplate

PUBLIC_URLS = {
    "here": "https://geocode.search.hereapi.com",
    "nominatim": "https://nominatim.openstreetmap.org",
    "photon": "https://photon.komoot.io",
}


class Geocoder(Section):
    """An outside service that is asked for the names that the map and the gazetteer lack."""

    service: Literal["here", "nominatim", "photon"]
    """The service to ask."""
    url: UrlTemplate | None = None
    """The base address of the server, if it is not the public one."""
    key: str | None = Field(default=None, repr=False)
    """The API key, which HERE requires and the other services refuse. It must be a reference to the
    environment, such as `"${HERE_API_KEY}"`."""
    delay_s: float | None = Field(default=None, ge=0, le=600)
    """The shortest pause, in seconds, between two requests. Without it, `http.delay_s` applies. The
    public Nominatim gets at most four requests a minute, whatever is set here."""
    max_requests: int = Field(default=100, ge=0)
    """How many names one run may ask for. The other names wait for the next run. On a map that
    crosses longitude 180, a name takes two requests to Nominatim or Photon."""
    keep_days: float = Field(default=30, ge=0, le=36_500)
    """The age, in days, at which a kept answer is asked for again. HERE's answers are also deleted
    at this age."""
    language: str | None = None
    """The language to ask for, as a code such as `es` or `pt-BR`. Without it, the language is
    English for a name in Latin letters, Hindi for a name in Devanagari, and otherwise the local
    one."""
    licensed: bool = False
    """Whether your HERE plan lets you store and share its answers. `true` ends the warning about
    HERE's terms."""

    @field_validator("language", mode="before")
    @classmethod
    def _check_language(cls, given: object) -> object:
        given = "no" if given is False else given  # YAML reads Norwegian's code as a flag.
        if given is not None and not re.fullmatch(r"[a-z]{2,3}(-\w{2,8})*", str(given)):
            raise ValueError("write the language as a code, such as en, es or pt-BR")
        return given

    @model_validator(mode="after")
    def _check_key(self) -> Self:
        if self.service != "here" and self.key:
            raise ValueError(f"{self.service} takes no `key`; remove it")
        if self.service == "here" and not re.fullmatch(r"\$\{[A-Za-z_]\w*\}", self.key or ""):
            raise ValueError(
                'HERE needs its key from the environment; write `key: "${HERE_API_KEY}"`'
            )
        return self

    @property
    def base_url(self) -> str:
        return self.url or PUBLIC_URLS[self.service]
