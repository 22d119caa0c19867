"""The `traffic` source."""

import re
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from wayscore.config.sources.reports import ReportsSource
from wayscore.config.sources.tables import recognise_api
from wayscore.config.spelling import choose

_BASE_URLS = {"x": "https://api.x.com", "bluesky": "https://public.api.bsky.app"}
_API_URLS = {
    "x": r"//api\.(x|twitter)\.com(/2)?/?$",
    "bluesky": r"//(public\.)?api\.bsky\.app/?$",
}
_PROFILE_URLS = {
    "x": r"https?://(?:www\.|mobile\.)?(?:x|twitter)\.com/(?P<account>@?\w+)/?(?:\?.*)?",
    "bluesky": r"https?://bsky\.app/profile/(?P<account>[^/?]+)/?",
    "mastodon": r"(?P<url>https?://[^/]+)/@(?P<account>[^/?]+)/?",
}
_X_POST_URL = r"^https?://(?:www\.|mobile\.)?(?:x|twitter)\.com/.*/status/(\d+).*"
_X_TOKEN = "${X_BEARER_TOKEN}"

PostField = Literal["text", "time", "clock", "id", "refers_to", "link", "lat", "lon"]


class TrafficSource(ReportsSource):
    """Posts about traffic, from an account on X, Mastodon or Bluesky or from files.
    See [Add traffic posts and complaints](../../how-to/evidence/posts-and-complaints.md).
    """

    OWN_APIS: ClassVar = ("x", "mastodon", "bluesky")

    kind: Literal["traffic"]
    columns: dict[PostField, str] = {}
    """For files, the column of each field whose name is not recognised, as in `{text: Remarks}`."""
    account: str = ""
    """The account whose posts are fetched. It is a user name on X, `name` or `name@server` on
    Mastodon, and a handle or a DID on Bluesky.
    """
    max_posts: int = Field(default=500, ge=5)
    """The most posts that one refresh fetches. X may send four more, because its smallest page
    holds five.
    """
    spelling: Literal["tweet", "post"] = "tweet"
    """Set it to `post` if X refuses the parameter `tweet.fields`, so that wayscore asks for
    `post.fields`. X then also sends, and may bill, the posts that are quoted or answered, which are
    not stored. Replies are read in either spelling.
    """
    removed_posts: tuple[str, ...] = ()
    """The ids or links of [deleted posts](../evidence/posts.md#deleted-posts). These posts stop
    counting, and the next refresh erases them from the archived replies.
    """

    @field_validator("removed_posts", mode="before")
    @classmethod
    def _read_ids(cls, given: Any) -> Any:
        posts = given if isinstance(given, list | tuple) else [] if given is None else [given]
        if wrong := [post for post in posts if type(post) not in (int, str) or post == ""]:
            raise ValueError(f"{wrong[0]!r} is no post's id or link; put it in quotes")
        return [as_post_id(str(post).strip()) for post in posts]

    @field_validator("account")
    @classmethod
    def _drop_at_sign(cls, account: str) -> str:
        return account.removeprefix("@")

    @model_validator(mode="before")
    @classmethod
    def _recognise_account(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = {**given, "api": choose(given["api"], cls.OWN_APIS)} if "api" in given else given
        given = recognise_api(_read_profile_url(given), _API_URLS)
        stated = {key: value for key, value in given.items() if value is not None}
        if "account" in stated and "api" not in stated:
            raise ValueError("`account` needs `api`: x, mastodon or bluesky")
        return _defaults_of_api(stated) | stated

    @model_validator(mode="after")
    def _check_api(self) -> Self:
        self.check_needs("api", "max_posts", "spelling")
        if self.connector:
            return self
        if self.api and self.path:
            raise ValueError("`api` cannot go with a `path`; saved replies are recognised unaided")
        if self.api and self.columns:
            raise ValueError("`columns` is for files, not for an `api`")
        if self.api and not self.account:
            raise ValueError("`api` needs the `account` whose posts to fetch")
        if self.api == "x" and not re.fullmatch(r"\w{1,15}", self.account, re.ASCII):
            raise ValueError("an `account` on X has up to 15 letters, digits and '_'")
        return self

    @property
    def only_grows(self) -> bool:
        return bool(self.url)


def as_post_id(link: str) -> str:
    """A post on X has many links, which all end in its id. Anything else stays as it is."""
    return re.sub(_X_POST_URL, r"\1", link)


def _read_profile_url(given: dict[str, Any]) -> dict[str, Any]:
    """Turn the address of an account's page into `api`, `account` and the service's `url`."""
    for api, pattern in _PROFILE_URLS.items():
        if match := re.fullmatch(pattern, str(given.get("url"))):
            named = {"api": api, "account": match["account"]}
            return named | given | {"url": match.groupdict().get("url")}
    return given


def _defaults_of_api(given: dict[str, Any]) -> dict[str, str]:
    api, defaults = str(given.get("api")), {}
    if "path" in given:
        return {}
    if api in _BASE_URLS:
        defaults["url"] = _BASE_URLS[api]
    if api == "mastodon" and "url" not in given:
        if not (server := str(given.get("account"))[1:].partition("@")[2]):
            raise ValueError("give the server's `url`, or the `account` as name@server")
        defaults["url"] = f"https://{server}"
    if api == "x" and "authorization" not in str(given.get("headers")).lower():
        defaults["token"] = _X_TOKEN
    return defaults
