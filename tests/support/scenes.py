"""Image files, sound and bad."""

import io
import struct
import zlib

import numpy as np
from PIL import Image


def encoded(photo, kind="JPEG", **options):
    photo.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def blocks(width=320, height=240, seed=0):
    """A sharp, bright picture that no turn or mirroring leaves as it was."""
    colours = np.random.default_rng(seed).integers(0, 256, (12, 16, 3), np.uint8)
    return Image.fromarray(colours).resize((width, height), Image.Resampling.NEAREST)


def png_claiming(width, height):
    """A file of a few bytes whose header promises a picture of that size."""
    small = encoded(Image.new("L", (1, 1)), "PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + small[24:29]
    return small[:12] + header + struct.pack(">I", zlib.crc32(header)) + small[33:]


def photos_of(real_data, folder, count):
    return sorted((real_data / "images" / folder).glob("*.jpg"))[:count]
