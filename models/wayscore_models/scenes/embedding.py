"""What a head sees of a photo: a pretrained network's description of it, in grey."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image

from wayscore_models import ModelError
from wayscore_models.hub import load_network

# Sets of examples differ in colour and in size, and a head would learn either as a scene. So every
# photo is made grey, and smaller than nearly any example.
_SIDE = 196
_IMAGENET_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
_IMAGENET_SPREAD = np.array([0.229, 0.224, 0.225], np.float32)


class Embedder:
    def __init__(self, base: str, *, offline: bool) -> None:
        self.base = base
        self._network = load_network(base, offline=offline)
        if self._network.main_input_name != "pixel_values":
            raise ModelError(f"{base!r} is no network for images")
        try:
            # Tells this network from another that has since taken its name.
            self.fingerprint = self.embed([Image.radial_gradient("L")])[0]
        except (AttributeError, RuntimeError, TypeError, ValueError) as error:
            raise ModelError(f"{base!r} is no image encoder like DINOv2, ViT or ResNet") from error

    def embed(self, views: Sequence[Image.Image]) -> np.ndarray:
        """Return a row of length 1 for each view."""
        import torch

        size = (_SIDE, _SIDE)
        greys = [view.convert("L").resize(size, Image.Resampling.BICUBIC) for view in views]
        # DINOv2 fits itself to any size; a plain ViT must be told to.
        options = {"interpolate_pos_encoding": True} if self._is_plain_vit else {}
        with torch.inference_mode():
            states = self._network(as_tensor(greys), **options).last_hidden_state.numpy()
        if states.ndim == 4:  # a convolutional network's maps
            return _unit(states.mean(axis=(2, 3)))
        return _unit(np.hstack([_unit(states[:, 0]), _unit(states[:, 1:].mean(axis=1))]))

    @property
    def _is_plain_vit(self) -> bool:
        return self._network.config.model_type in ("vit", "deit")


def as_tensor(views: Sequence[Image.Image]) -> Any:
    """Return a batch as networks trained on ImageNet expect it."""
    import torch

    pixels = np.stack([np.asarray(view.convert("RGB"), np.float32) for view in views]) / 255
    return torch.from_numpy((pixels - _IMAGENET_MEAN) / _IMAGENET_SPREAD).permute(0, 3, 1, 2)


def _unit(rows: np.ndarray) -> np.ndarray:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-12))
