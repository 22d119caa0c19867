"""A photo as the page may show it."""

import io

from PIL import Image

from wayscore.errors import WayscoreError
from wayscore_models.scenes.opening import UnreadableError, open_photo

MAX_SIDE = 1280


def as_jpeg(content: bytes) -> bytes:
    """Keep only the pixels, so that no file from outside, nor its metadata, reaches the browser."""
    try:
        photo = open_photo(content, side=MAX_SIDE // 2)
    except UnreadableError as error:
        raise WayscoreError("this photo is damaged or too large") from error
    photo.thumbnail((MAX_SIDE, MAX_SIDE))
    file = io.BytesIO()
    Image.frombytes("RGB", photo.size, photo.tobytes()).save(file, "JPEG", quality=85)
    return file.getvalue()
