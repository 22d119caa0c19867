"""The `images` source."""

from typing import Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from wayscore.config.base import Hosts, LocalPath
from wayscore.config.secrets import unset_variables
from wayscore.config.sources.tables import recognise_api
from wayscore.plugins import Source

PhotoField = Literal["file", "lat", "lon", "lat_ref", "lon_ref", "time", "clock", "link"]


class _Provider(NamedTuple):
    url: str
    token: str
    attribution: str
    hosts: tuple[str, ...] = ()


_PROVIDERS = {
    "mapillary": _Provider(
        "https://graph.mapillary.com",
        "${MAPILLARY_TOKEN}",
        "Scenes from images by Mapillary contributors (mapillary.com), CC BY-SA",
        hosts=("fbcdn.net",),
    ),
    "street-view": _Provider(
        "https://maps.googleapis.com",
        "${GOOGLE_MAPS_KEY}",
        "Scenes from Google Street View images, © Google",
    ),
}
_API_URLS = {
    "mapillary": r"//graph\.mapillary\.com/?$",
    "street-view": r"//maps\.googleapis\.com/?$",
}


class ImagesSource(Source):
    """Photos of streets, from a folder, Mapillary or Google Street View.
    See [Add street photos](../../how-to/evidence/images.md).
    """

    HAS_HEAVY_WORK: ClassVar = True

    kind: Literal["images"]
    model: LocalPath | None = None
    """The path of a [scene model](../evidence/scenes.md) to use in place of the shipped one. It is
    a file from `wayscore train scenes` or a Places365 checkpoint.
    """
    min_confidence: float = Field(default=0.5, ge=0, le=1)
    """The least confidence that the model must have in a photo's scene. Other photos are rejected
    as `unsure_scene`.
    """

    table: LocalPath | None = None
    """A table that gives the photos' positions and times. A table that lies beside or above the
    photos, within `path`, is found without this setting.
    """
    columns: dict[PhotoField, str] = {}
    """For a table of positions, the column of each field whose name is not recognised, as in
    `{file: Frame}`.
    """

    api: Literal["mapillary", "street-view"] | None = None
    """The service to fetch photos from, in place of a `path`."""
    token: str | None = Field(default=None, min_length=1, repr=False)
    """The service's key, written as `${NAME}`. Without it, the key is `${MAPILLARY_TOKEN}` or
    `${GOOGLE_MAPS_KEY}`. If the variable is not set, the source is skipped with a note.
    """
    hosts: Hosts = ()
    """The hosts besides that of `url` that may serve images. No other host is contacted. For
    Mapillary the default is `fbcdn.net`.
    """
    has_permission: bool = False
    """States that Google has allowed you to store Street View images and derive scores from them.
    `api: street-view` is refused without it.
    """
    spacing_m: int = Field(default=100, ge=20, le=5000)
    """The side of a square, in metres. One image is sought in each square that a street crosses. A
    change starts the searches again.
    """
    max_images: int = Field(default=500, ge=0)
    """The most images that one refresh downloads."""
    max_searches: int = Field(default=500, ge=0)
    """The most searches that one refresh makes. A search covers up to about 750 m square on
    Mapillary, and one spot on Street View.
    """
    refresh_days: float = Field(default=365, ge=0, le=36_500)
    """The days after which a search is made again, even one that found nothing."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_provider(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        stated = {key: value for key, value in given.items() if value is not None}
        stated = recognise_api(stated, _API_URLS)
        if "api" in stated and "path" in stated:
            raise ValueError("give either `path` or `api`")
        provider = _PROVIDERS.get(str(stated.get("api")))
        return (provider._asdict() if provider else {}) | stated

    @model_validator(mode="after")
    def _check_settings(self) -> Self:
        self.check_needs("path", "table", "columns")
        self.check_needs(
            "api",
            "url",
            "token",
            "hosts",
            "spacing_m",
            "max_images",
            "max_searches",
            "refresh_days",
        )
        self.check_needs("api: street-view", "has_permission")
        if self.api == "street-view" and not self.has_permission:
            raise ValueError(
                "the Google Maps Platform terms appear to forbid storing Street View images and "
                "deriving scores from them; set `has_permission: true` only if Google has allowed "
                "you that, or use `api: mapillary`"
            )
        return self

    @property
    def needs_map(self) -> bool:
        return self.api is not None

    @property
    def request_headers(self) -> dict[str, str]:
        if self.api == "mapillary":
            return self.headers | {"Authorization": f"OAuth {self.token}"}
        return self.headers

    @property
    def unset_variables(self) -> list[str]:
        return unset_variables(self.url or "", self.token or "", *self.headers.values())
