"""Checkpoints as PyTorch 0.2 wrote them on Python 2, and a plain ResNet to check them against."""

import pickle
import struct
from collections import OrderedDict
from typing import ClassVar

import torch
from torch.nn import functional

_MAGIC, _PROTOCOL = 0x1950A86A20F9469CFC6C, 1001


class _Storage:
    def __init__(self, tensor):
        self.tensor = tensor


class _Python2Pickler(pickle._Pickler):
    """Text is saved as byte strings, ordered dicts as lists of pairs, tensors as on a GPU."""

    dispatch: ClassVar = dict(pickle._Pickler.dispatch)

    def save_text(self, text):
        self.write(pickle.SHORT_BINSTRING + bytes([len(text)]) + text.encode())

    dispatch[str] = save_text

    def reducer_override(self, value):
        if isinstance(value, OrderedDict):
            return OrderedDict, (list(map(list, value.items())),)
        if isinstance(value, torch.Tensor):
            layout = 0, tuple(value.shape), value.stride()
            return torch._utils._rebuild_tensor, (_Storage(value), *layout)
        return NotImplemented

    def persistent_id(self, value):
        if not isinstance(value, _Storage):
            return None
        tensor = value.tensor
        return "storage", torch.FloatStorage, str(id(tensor)), "cuda:0", tensor.numel(), None


def save_as_published(path, tensors, arch):
    kept = {f"module.{k}": t for k, t in tensors.items() if "num_batches_tracked" not in k}
    checkpoint = {"epoch": 90, "arch": arch, "state_dict": OrderedDict(kept), "best_prec1": 53.7}
    system = {"protocol_version": _PROTOCOL, "little_endian": True, "type_sizes": {"long": 8}}
    keys = [str(id(tensor)) for tensor in kept.values()]
    with path.open("wb") as file:
        for part in (_MAGIC, _PROTOCOL, system, checkpoint, keys):
            _Python2Pickler(file, protocol=2).dump(part)
        for tensor in kept.values():
            file.write(struct.pack("<q", tensor.numel()) + tensor.numpy().tobytes())


def run_resnet(tensors, pixels):
    """Return the logits, computed straight from weights with torchvision's names."""

    def layer(x, convolution, norm, stride=1):
        kernel = tensors[f"{convolution}.weight"]
        x = functional.conv2d(x, kernel, stride=stride, padding=kernel.shape[-1] // 2)
        parts = ("running_mean", "running_var", "weight", "bias")
        return functional.batch_norm(x, *(tensors[f"{norm}.{part}"] for part in parts))

    x = functional.max_pool2d(layer(pixels, "conv1", "bn1", 2).relu(), 3, 2, 1)
    depth = 3 if "layer1.0.conv3.weight" in tensors else 2
    for block in sorted({key[:8] for key in tensors if key.startswith("layer")}):
        stride = 2 if block.endswith(".0") and block != "layer1.0" else 1
        y = x
        for n in range(1, depth + 1):
            y = layer(y, f"{block}.conv{n}", f"{block}.bn{n}", stride if n == depth - 1 else 1)
            y = y.relu() if n < depth else y
        if f"{block}.downsample.0.weight" in tensors:
            x = layer(x, f"{block}.downsample.0", f"{block}.downsample.1", stride)
        x = (x + y).relu()
    return functional.linear(x.mean((2, 3)), tensors["fc.weight"], tensors["fc.bias"])
