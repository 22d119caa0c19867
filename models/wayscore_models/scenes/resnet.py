"""Put weights that were saved from torchvision's ResNet into transformers', which is the same."""

import re
from collections.abc import Mapping
from typing import Any

from wayscore_models import ModelError

ARCHITECTURES: Mapping[str, Mapping[str, Any]] = {
    "resnet18": {
        "layer_type": "basic",
        "depths": [2, 2, 2, 2],
        "hidden_sizes": [64, 128, 256, 512],
    },
    "resnet50": {
        "layer_type": "bottleneck",
        "depths": [3, 4, 6, 3],
        "hidden_sizes": [256, 512, 1024, 2048],
    },
}

_PARTS = {"conv": "convolution", "bn": "normalization"}
_COUNTER = "num_batches_tracked"  # used only in training, and absent from old files


def build_resnet(tensors: Mapping[str, Any], name: str) -> Any:
    """Return the classifier, ready to run. Every weight must find its place, and fill it."""
    import transformers

    shape = ARCHITECTURES["resnet50" if "layer1.0.conv3.weight" in tensors else "resnet18"]
    try:
        config = transformers.ResNetConfig(num_labels=len(tensors["fc.bias"]), **shape)
        network = transformers.ResNetForImageClassification(config)
        counters = {k: value for k, value in network.state_dict().items() if k.endswith(_COUNTER)}
        network.load_state_dict(counters | {_rename(k): value for k, value in tensors.items()})
    except (KeyError, RuntimeError, TypeError) as error:
        raise ModelError(
            f"{name} holds no {' or '.join(ARCHITECTURES)} with torchvision's names for its layers"
        ) from error
    return network.eval()


def _rename(key: str) -> str:
    layer, _, tensor = key.rpartition(".")
    if layer == "fc":
        return f"classifier.1.{tensor}"
    if layer in ("conv1", "bn1"):
        return f"resnet.embedder.embedder.{_PARTS[layer[:-1]]}.{tensor}"
    if not (found := re.fullmatch(r"layer(\d)\.(\d+)\.(conv|bn|downsample\.)(\d)", layer)):
        return key
    stage, block, kind, number = found.groups()
    if kind in _PARTS:
        part = f"layer.{int(number) - 1}.{_PARTS[kind]}"
    else:
        part = f"shortcut.{_PARTS['conv' if number == '0' else 'bn']}"
    return f"resnet.encoder.stages.{int(stage) - 1}.layers.{block}.{part}.{tensor}"
