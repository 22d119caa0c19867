"""From the bytes of a file that nobody vouches for to small, upright views of its photo."""

import io
import warnings

import numpy as np
import pillow_heif
from PIL import ExifTags, Image

SUFFIXES = (".bmp", ".heic", ".heif", ".hif", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp")
MAX_BYTES = 50_000_000
MAX_PIXELS = 40_000_000
MAX_JPEG_PIXELS = 120_000_000  # A JPEG is decoded at as little as an eighth of its width.
MAX_HEIF_PIXELS = 60_000_000  # A phone's largest photos have 48 to 50 million.
VIEW_SIDE = 256

# Pillow knows dozens more, and hands some of them to other programs.
FORMATS = ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "HEIF")
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_PANORAMA_VIEWS = 4
_PIXEL_LIMITS = {"JPEG": MAX_JPEG_PIXELS, "MPO": MAX_JPEG_PIXELS, "HEIF": MAX_HEIF_PIXELS}

pillow_heif.register_heif_opener(depth_images=False, aux_images=False)


class UnreadableError(Exception):
    def __init__(self, flaw: str) -> None:
        super().__init__(flaw)
        self.flaw = flaw


def open_views(content: bytes) -> list[Image.Image]:
    """Return RGB squares: the whole photo, or the four directions of a 360-degree panorama."""
    photo = open_photo(content)
    width, height = photo.size
    boxes: list[tuple[float, float, float, float]] = [(0, 0, width, height)]
    if _is_panorama(photo):
        # Only the band around the horizon: above it is stretched sky, and below it the car's roof.
        step = width / _PANORAMA_VIEWS
        boxes = [
            (n * step, height / 4, (n + 1) * step, height * 3 / 4) for n in range(_PANORAMA_VIEWS)
        ]
    size = (VIEW_SIDE, VIEW_SIDE)
    return [photo.resize(size, Image.Resampling.BICUBIC, box, reducing_gap=3) for box in boxes]


def open_photo(content: bytes, *, side: int = VIEW_SIDE) -> Image.Image:
    """Return it upright and in RGB. A JPEG may be decoded at as little as twice `side`."""
    if len(content) > MAX_BYTES:
        raise UnreadableError("image_too_large")
    try:
        with warnings.catch_warnings(action="ignore"):  # of odd metadata, and of sizes
            photo = Image.open(io.BytesIO(content), formats=FORMATS)
            if photo.width * photo.height > _PIXEL_LIMITS.get(str(photo.format), MAX_PIXELS):
                raise Image.DecompressionBombError
            across = _PANORAMA_VIEWS if _is_two_to_one(photo) else 2
            photo.draft(None, (across * side, 2 * side))
            photo.load()
            turn = _turn_of(photo)
            colours = _as_rgb(photo)
            return colours if turn is None else colours.transpose(turn)
    except (Image.DecompressionBombError, MemoryError) as error:
        raise UnreadableError("image_too_large") from error
    except Exception as error:  # Pillow's decoders raise errors of a dozen unrelated kinds.
        raise UnreadableError("broken_image") from error


def _turn_of(photo: Image.Image) -> Image.Transpose | None:
    """Read that one tag: `ImageOps.exif_transpose` rewrites them all, and fails on a bad one."""
    try:
        return _TURNS.get(photo.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # The pixels are sound, whatever the camera wrote beside them.
        return None


def _as_rgb(photo: Image.Image) -> Image.Image:
    if photo.mode.startswith(("I", "F")):  # which Pillow would clip to white
        levels = np.nan_to_num(np.asarray(photo, np.float32))
        peak = levels.max()
        white = 65535 if photo.mode.startswith("I;16") or peak > 255 else 255 if peak > 1 else 1
        photo = Image.fromarray((levels * (255 / white)).round().clip(0, 255).astype(np.uint8))
    if photo.has_transparency_data:
        backdrop = Image.new("RGBA", photo.size, "white")
        photo = Image.alpha_composite(backdrop, photo.convert("RGBA"))
    return photo if photo.mode == "RGB" else photo.convert("RGB")


def _is_two_to_one(photo: Image.Image) -> bool:
    return abs(photo.width / photo.height - 2) < 0.01


def _is_panorama(photo: Image.Image) -> bool:
    """Phones also take plain photos of this shape, but only a panorama's two ends meet."""
    if not _is_two_to_one(photo):
        return False
    grey = np.asarray(photo.resize((256, 128), Image.Resampling.BOX).convert("L"), np.float32)
    seam = np.abs(grey[:, 0] - grey[:, -1]).mean()
    neighbours = np.abs(np.diff(grey)).mean()
    opposites = np.abs(grey[:, :128] - grey[:, 128:]).mean()
    return bool(seam**2 < neighbours * opposites)  # nearer to the first, by ratio
