"""Say which extra brings a package that is not installed."""

from collections.abc import Iterator
from contextlib import contextmanager

from wayscore.errors import WayscoreError

_MODULES = {
    "build": "jinja2 markupsafe osmium protego requests tenacity urllib3",
    "web": "fastapi fastapi_offline maplibre starlette uvicorn",
    "pipeline": "bs4 feedparser google huggingface_hub imblearn lxml matplotlib osmnx peft PIL "
    "pillow_heif py3langid regex safetensors sklearn spacy spacy_lookups_data torch trafilatura "
    "transformers",
}
_EXTRAS = {module: extra for extra, modules in _MODULES.items() for module in modules.split()}


@contextmanager
def needing_extras(what: str) -> Iterator[None]:
    """`what` begins the message, as "this command" does."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (module := (error.name or "").partition(".")[0]) not in _EXTRAS:
            raise
        raise WayscoreError(
            f"{what} needs {module}; install wayscore with its `{_EXTRAS[module]}` extra"
        ) from error
