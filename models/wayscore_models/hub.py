"""Pretrained networks, from a folder or from Hugging Face."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wayscore_models import ModelError


def load_encoder(name: str, *, offline: bool) -> tuple[Any, Any]:
    """Return a network without its head, and its tokenizer."""
    network, tokenizer = _load(name, ("AutoModel", "AutoTokenizer"), offline=offline)
    return network.float().eval(), tokenizer


def load_network(name: str, *, offline: bool) -> Any:
    """Return a network without its head."""
    (network,) = _load(name, ("AutoModel",), offline=offline)
    return network.float().eval()


def _load(name: str, loaders: Sequence[str], *, offline: bool) -> list[Any]:
    import transformers  # takes seconds, and most nights have little that is new

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()

    # A copy on disk comes first: the hub being down or changing must not change tonight's graph.
    for source in filter(None, (_on_disk(name), None if offline else name)):
        try:
            return [
                getattr(transformers, loader).from_pretrained(source, trust_remote_code=False)
                for loader in loaders
            ]
        except (OSError, ValueError):
            continue
    raise ModelError(
        f"cannot load the model {name!r}: it is no folder, is not downloaded yet, and "
        + ("the run is offline" if offline else "huggingface.co did not deliver it")
    )


def _on_disk(name: str) -> str | None:
    """Return a model's folder. Given a name, transformers may ask the hub even when told not to."""
    from huggingface_hub import try_to_load_from_cache

    if Path(name).is_dir():
        return name
    try:
        config = try_to_load_from_cache(name, "config.json")
    except ValueError:
        return None
    return str(Path(config).parent) if isinstance(config, str) else None
