"""Whether a model is sound, and on disk or to be had. None is downloaded or run."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wayscore.connectors.http import Client
from wayscore.errors import FetchError
from wayscore.runtime.model_errors import about_models
from wayscore.trials.findings import CheckResult
from wayscore.trials.trial import Trial

_WEIGHT_FILES = ("*.safetensors", "pytorch_model*.bin")
_MAX_CONFIG_BYTES = 2**20
_STORIES_TRIED = 200


class ModelCheck(NamedTuple):
    name: str
    path: str | None  # where the config names one of its own
    step: Callable[[], CheckResult]
    setting: str


def text_models(trial: Trial) -> ModelCheck:
    return ModelCheck("text", None, partial(_check_text, trial), "it with `wayscore train places`")


def _check_text(trial: Trial) -> CheckResult:
    # A city of tables alone is checked without the `pipeline` extra.
    from wayscore.places.text.reading import tagger_weights
    from wayscore_models.weights import Weights

    city = trial.city if trial.has_store else trial.scratch_city
    with about_models():
        weights = Weights.shipped("labels"), tagger_weights(city)
    names = dict.fromkeys(str(each.notes["base"]) for each in weights)
    outcomes = [find_network(name, trial) for name in names]
    failed = [outcome for outcome in outcomes if outcome.status == "failed"]
    return failed[0] if failed else CheckResult("ok", "; ".join(o.message for o in outcomes))


def note_languages(stories: Iterable[str], trial: Trial) -> None:
    """Sources are tried before models, so their first stories tell which models are needed."""
    from wayscore_models.multilingual.detection import OTHER_LANGUAGES, language_of

    if is_other := [language_of(one) in OTHER_LANGUAGES for one in islice(stories, _STORIES_TRIED)]:
        trial.other_language_share = max(trial.other_language_share, sum(is_other) / len(is_other))


def multilingual_model(trial: Trial) -> ModelCheck:
    return ModelCheck("multilingual", None, partial(_check_multilingual, trial), "")


def _check_multilingual(trial: Trial) -> CheckResult:
    """A night that lacks it goes on without a few stray stories."""
    from wayscore.places.text.reading import STRAY_SHARE
    from wayscore_models.weights import Weights

    with about_models():
        found = find_network(Weights.shipped("multilingual").notes["base"], trial)
    is_harmless = found.status == "failed" and trial.other_language_share <= STRAY_SHARE
    return found._replace(status="warning") if is_harmless else found


def find_network(name: str, trial: Trial) -> CheckResult:
    """Look where a night would: in a folder, in Hugging Face's cache, and then on its server."""
    from huggingface_hub import constants  # slow to import

    if _is_on_disk(name):
        return CheckResult("ok", f"{name} is on this machine")
    if Path(name).is_absolute():
        problem = f"the folder {name} holds no model"
        return CheckResult("failed", problem, "Put the model back there, or train again.")
    elsewhere = f"copy {name} into {constants.HF_HUB_CACHE} from a machine that has it."
    if constants.HF_HUB_OFFLINE:
        problem = f"{name} is not on this machine, and HF_HUB_OFFLINE forbids downloading it"
        return CheckResult("failed", problem, f"Unset HF_HUB_OFFLINE, or {elsewhere}")
    cache = Path(constants.HF_HUB_CACHE).absolute()
    nearest = next(folder for folder in (cache, *cache.parents) if os.path.lexists(folder))
    if not (os.path.isdir(nearest) and os.access(nearest, os.W_OK)):  # noqa: PTH112 - never raises
        problem = f"{name} is not on this machine, and {cache} cannot be written to"
        return CheckResult("failed", problem, "Set HF_HOME to a folder that can be.")
    url = f"{constants.ENDPOINT}/{name}/resolve/main/config.json"
    headers = {"Authorization": "Bearer ${HF_TOKEN}"} if os.environ.get("HF_TOKEN") else {}
    try:
        with Client(trial.scratch_city.http, url, headers) as client:
            client.get(url, max_bytes=_MAX_CONFIG_BYTES, where=constants.ENDPOINT)
    except FetchError as error:
        remedy = f"Let this machine reach that server, name a mirror in HF_ENDPOINT, or {elsewhere}"
        return CheckResult("failed", f"{name} is not on this machine, and {error}", remedy)
    return CheckResult("ok", f"{name} is not on this machine yet; the first night can download it")


def _is_on_disk(name: str) -> bool:
    """A download that was cut short leaves the settings without the weights."""
    from huggingface_hub import try_to_load_from_cache

    folder = Path(name)
    if not folder.is_dir():
        try:
            config = try_to_load_from_cache(name, "config.json")
        except (OSError, ValueError):
            return False
        if not isinstance(config, str):
            return False
        folder = Path(config).parent
    weights = (file for pattern in _WEIGHT_FILES for file in folder.glob(pattern))
    return (folder / "config.json").is_file() and any(file.is_file() for file in weights)
