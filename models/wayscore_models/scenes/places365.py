"""A ResNet trained on Places365, from its checkpoint and the two lists published with it."""

import codecs
import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from wayscore_models import ModelError
from wayscore_models.scenes.embedding import as_tensor
from wayscore_models.scenes.resnet import ARCHITECTURES, build_resnet

CATEGORIES = "categories_places365.txt"
SIDES = "IO_places365.txt"

_INDOOR, _OUTDOOR = 1, 2
_CROP = (16, 16, 240, 240)  # the middle of a view, as the network was tested


class Places365:
    def __init__(self, content: bytes, path: Path) -> None:
        numbers, sides = (_read_list(path.with_name(name)) for name in (CATEGORIES, SIDES))
        if sorted(numbers.values()) != list(range(len(numbers))):
            raise ModelError(f"{path.with_name(CATEGORIES)} must number its categories from 0 up")
        self.scenes = tuple(sorted(numbers, key=numbers.__getitem__))
        if unknown := [name for name in self.scenes if sides.get(name) not in (_INDOOR, _OUTDOOR)]:
            raise ModelError(
                f"{path.with_name(SIDES)} gives {unknown[0]!r} neither 1 (indoor) nor 2 (outdoor)"
            )
        self.outdoors = np.array([sides[name] == _OUTDOOR for name in self.scenes])
        self._content, self._path = content, path
        self._network: Any = None

    def weigh(self, views: Sequence[Image.Image]) -> np.ndarray:
        import torch

        if self._network is None:
            self._network, self._content = self._load_network(), b""
        with torch.inference_mode():
            scores = self._network(as_tensor([view.crop(_CROP) for view in views])).logits
        return np.asarray(scores.softmax(dim=1))

    def _load_network(self) -> Any:
        network = build_resnet(_read_tensors(self._content, self._path), str(self._path))
        if network.config.num_labels != len(self.scenes):
            raise ModelError(
                f"{self._path} tells {network.config.num_labels} classes apart, and {CATEGORIES} "
                f"lists {len(self.scenes)}; was it trained on Places365?"
            )
        return network


def is_checkpoint(content: bytes) -> bool:
    """Tell torch's files, and safetensors without wayscore's notes, from everything else."""
    if _is_safetensors(content):
        return b'"notes.json"' not in content[: 8 + int.from_bytes(content[:8], "little")]
    return content.startswith((b"\x80", b"PK\x03\x04"))  # a pickle, or one in a zip


def _is_safetensors(content: bytes) -> bool:
    return content[4:9] == b"\0\0\0\0{"  # the end of the header's length, and then its JSON


def _read_tensors(content: bytes, path: Path) -> dict[str, Any]:
    import safetensors.torch
    import torch

    try:
        if _is_safetensors(content):
            saved = safetensors.torch.load(content)
        else:
            with warnings.catch_warnings(action="ignore"):  # of the format's age
                saved = torch.load(io.BytesIO(content), map_location="cpu", weights_only=True)
        tensors = saved.get("state_dict", saved)
        tensors = {key.removeprefix("module."): value for key, value in tensors.items()}
    except Exception as error:  # Unpickling damaged bytes can raise nearly anything.
        raise ModelError(
            f"{path} is damaged, or holds more than weights; code in a checkpoint is never run"
        ) from error
    # Only its name gives the wide ResNet away: its weights fit a plain one, which misreads them.
    named = "wideresnet" if "wideresnet" in path.name.lower() else saved.get("arch")
    if isinstance(named, str) and named not in ARCHITECTURES:
        raise ModelError(
            f"{path} holds a network of type {named}; use {' or '.join(ARCHITECTURES)}"
        )
    return tensors


def _read_list(path: Path) -> Mapping[str, int]:
    """Turn lines like `/f/field/wild 141` into names and numbers."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ModelError(
            f"cannot read {path}: {error.strerror}. A Places365 checkpoint needs {CATEGORIES} and "
            f"{SIDES} beside it, from github.com/CSAILVision/places365"
        ) from error
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").splitlines()
    entries = {}
    for place, line in enumerate(lines, start=1):
        match line.split():
            case []:
                continue
            case [name, number] if name[:3:2] == "//" and number.isdecimal():
                entries[name[3:]] = int(number)
            case _:
                raise ModelError(f"{path}, line {place}: expected a line like `/a/alley 2`")
    if not entries:
        raise ModelError(f"{path} is empty")
    return entries
