"""One geocoder during one run: its kept answers, its pace, and when to stop asking."""

import time
import unicodedata
from collections.abc import Callable
from dataclasses import astuple
from itertools import zip_longest
from urllib.parse import urlencode, urlsplit

from pydantic import ValidationError

from wayscore.config.city import Http
from wayscore.config.geocoders import PUBLIC_URLS, Geocoder
from wayscore.config.secrets import expand, redact_url, unset_variables
from wayscore.connectors.geocoders import here, nominatim, photon
from wayscore.connectors.geocoders.service import Hit, Service
from wayscore.connectors.geocoders.terms import age_days, must_expire
from wayscore.connectors.http import Client, StatusError, server_of
from wayscore.errors import FetchError
from wayscore.geo import Box
from wayscore.runtime.plurals import counted
from wayscore.store.caches import GEOCODER_PREFIX, Cache
from wayscore.store.checksums import digest
from wayscore.store.memo import Memo
from wayscore.store.paths import Folder

PUBLIC_NOMINATIM_DELAY_S = 15.0  # its policy allows a periodic job four requests a minute

_SERVICES: dict[str, Service] = {"here": here, "nominatim": nominatim, "photon": photon}
# Answers cost money, so their key has this in place of the code. Raising it loses them all.
_ANSWER_FORMAT = "1"
_MAX_REPLY_BYTES = 2 * 2**20
_BAD_QUERY = (400, 414, 422)
_LANGUAGE_OF_SCRIPT = {"LATIN": "en", "DEVANAGARI": "hi"}


class Asker:
    """Never raises for a fault of the service: `note` is told, and the kept answers serve."""

    def __init__(
        self,
        settings: Geocoder,
        http: Http,
        store: Folder,
        bounds: Box,
        *,
        note: Callable[[str], None],
        offline: bool,
    ) -> None:
        self.service = _SERVICES[settings.service]
        self.settings = settings
        self._box = bounds.rounded_outward()  # so that answers outlive a small edit of the map
        self._parts = self._box.parts() if self.service.TAKES_A_BOX else [self._box]
        self._note = note
        self._requests = 0
        self._refused: set[tuple[str, object]] = set()  # parameters, with their values
        key = f"v1-{digest(_ANSWER_FORMAT, redact_url(settings.base_url))}"
        self._answers = Memo(Cache(store, GEOCODER_PREFIX + settings.service, key))
        self._client = None if offline else self._connect(http)

    def ask(self, name: str) -> list[Hit]:
        """Return a fresh answer if one can be had, else the kept one, unless that has expired."""
        key, language = digest(name.casefold()), self._language_of(name)
        kept = self._answers.get(key)
        is_old = kept is not None and age_days(kept) >= self.settings.keep_days
        is_same = kept and Box(*kept["box"]) == self._box and kept.get("language") == language
        if (is_old or not is_same) and (hits := self._try_to_fetch(name)) is not None:
            self._keep(key, language, hits)
            return hits
        if kept is None or (is_old and must_expire(self.settings)):
            return []
        return [Hit(*hit) for hit in kept["hits"]]

    def close(self) -> None:
        if self._client:
            self._client.__exit__()
        self._client = None

    def _language_of(self, name: str) -> str:
        """A hit counts only if it bears the name, so it has to come in the name's script."""
        script = unicodedata.name(next(filter(str.isalpha, name), "a"), "").partition(" ")[0]
        return self.settings.language or _LANGUAGE_OF_SCRIPT.get(script, "")

    def _keep(self, key: str, language: str, hits: list[Hit]) -> None:
        if self.settings.keep_days or not must_expire(self.settings):
            asked = {"at": time.time(), "box": self._box, "language": language}
            self._answers.add({key: asked | {"hits": [*map(astuple, hits)]}})

    def _connect(self, http: Http) -> Client | None:
        url = _endpoint(self.settings, self.service.PATH)
        if unset := unset_variables(url):
            self._say(f"is skipped: the environment variable {unset[0]} is not set")
            return None
        pace = {"delay_s": delay_s(self.settings, http)}
        return Client(http.model_copy(update=pace), url, {})

    def _try_to_fetch(self, name: str) -> list[Hit] | None:
        if self._client is None:
            return None
        if self._requests + len(self._parts) > self.settings.max_requests:
            requests = counted(self._requests, "request")
            self._stop(f"it has had its {requests}; raise `max_requests` for more")
            return None
        self._requests += len(self._parts)
        try:
            answers = [self._fetch(self._client, name, part) for part in self._parts]
        except FetchError as error:
            if isinstance(error, StatusError) and error.status in _BAD_QUERY:
                # Stopping here would let one odd name shut out the others, night after night.
                self._say(f"refused some names: {error}")
            else:
                self._stop(str(error))
            return None
        return [hit for of_one_rank in zip_longest(*answers) for hit in of_one_rank if hit]

    def _fetch(self, client: Client, name: str, box: Box) -> list[Hit]:
        wanted = self.service.parameters(name, box, self._language_of(name)).items()
        query = dict(pair for pair in wanted if pair[1] != "" and pair not in self._refused)
        url = f"{client.url}{'&' if '?' in client.url else '?'}{urlencode(query)}"
        try:
            reply = client.get(url, max_bytes=_MAX_REPLY_BYTES, final=429)
        except StatusError as error:
            if not self._learn_refusal(error, query):
                raise
            return self._fetch(client, name, box)
        try:
            return self.service.read_hits(client.scrubber.body(reply.content), name)
        except ValidationError:
            raise FetchError(
                f"{client.origin} did not answer with places; it may be blocking this client, "
                "or `url` may be wrong"
            ) from None

    def _learn_refusal(self, error: StatusError, query: dict[str, object]) -> bool:
        """Tell whether the server refused a parameter that can be left out from now on."""
        for parameter, word in self.service.OPTIONAL.items():
            if error.status == 400 and parameter in query and word in str(error).lower():
                self._refused.add((parameter, query[parameter]))
                if word == "language" and self.settings.language:
                    self._say(f"lacks the language {query[parameter]}, and gives local names")
                return True
        return False

    def _stop(self, why: str) -> None:
        self._say(f"was not asked again in this run: {why}")
        self.close()

    def _say(self, what: str) -> None:
        self._note(f"The geocoder {self.service.TITLE} {what}")


def delay_s(settings: Geocoder, http: Http) -> float:
    """Return the least pause between requests. No setting shortens the public Nominatim's."""
    chosen_s = http.delay_s if settings.delay_s is None else settings.delay_s
    host = urlsplit(server_of(expand(settings.base_url))).hostname
    is_public = host == urlsplit(PUBLIC_URLS["nominatim"]).hostname
    return max(chosen_s, PUBLIC_NOMINATIM_DELAY_S) if is_public else chosen_s


def _endpoint(settings: Geocoder, path: str) -> str:
    """Return the address to ask, with its references still unfilled."""
    base, _, query = settings.base_url.partition("?")
    query = "&".join(filter(None, [query, settings.key and f"apiKey={settings.key}"]))
    return f"{base.rstrip('/').removesuffix(path)}{path}{'?' * bool(query)}{query}"
