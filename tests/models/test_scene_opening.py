import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageEnhance, ImageFilter, ImageOps
from scipy.ndimage import uniform_filter1d

from tests.support.scenes import blocks, encoded, photos_of, png_claiming
from wayscore_models.scenes.opening import MAX_BYTES, UnreadableError, open_views
from wayscore_models.scenes.quality import find_flaw, measure_sharpness

KINDS = ["JPEG", "PNG", "WEBP", "TIFF", "BMP"]


def flaw_of(content):
    try:
        return find_flaw(open_views(content))
    except UnreadableError as error:
        return error.flaw


def shows(content, photo):
    (view,) = open_views(content)
    expected = photo.convert("L").resize(view.size)
    return np.abs(np.asarray(view.convert("L"), float) - expected).mean() < 6


@pytest.fixture(scope="module")
def street(real_data):
    return Image.open(photos_of(real_data, "exif-gps", 3)[2])


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        *((kind, "RGB") for kind in KINDS),
        *(("PNG", mode) for mode in ("L", "LA", "P", "RGBA")),
        *(("TIFF", mode) for mode in ("CMYK", "I", "F")),
        ("JPEG", "CMYK"),
    ],
)
def test_every_format_and_colour_mode_gives_the_same_picture(kind, mode):
    photo = blocks().convert(mode, palette=Image.Palette.ADAPTIVE)
    assert shows(encoded(photo, kind), blocks())


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_sixteen_bits_are_scaled_rather_than_clipped(kind):
    deep = Image.fromarray(np.asarray(blocks().convert("L"), np.uint16) * 257)
    assert shows(encoded(deep, kind), blocks())


def test_what_is_transparent_is_not_seen():
    hidden = blocks()
    hidden.putalpha(0)
    assert shows(encoded(hidden, "PNG"), Image.new("L", (9, 9), 255))


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photo_is_turned_upright(kind, orientation):
    photo = blocks()
    photo.getexif()[ExifTags.Base.Orientation] = orientation
    assert shows(encoded(photo, kind, exif=photo.getexif()), ImageOps.exif_transpose(photo))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("exif", [b"nonsense", b"II*\0\x08\0\0\0\xff\xff\x12\x01"])
def test_broken_exif_does_not_lose_the_photo(kind, exif):
    assert shows(encoded(blocks(), kind, exif=b"Exif\0\0" + exif), blocks())


@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_file_is_broken(kind):
    content = encoded(blocks(), kind)
    assert flaw_of(content[: len(content) * 2 // 3]) == "broken_image"


@pytest.mark.parametrize("content", [b"", b"<!doctype html><h1>404</h1>", encoded(blocks(), "GIF")])
def test_what_is_no_allowed_format_is_broken(content):
    assert flaw_of(content) == "broken_image"


@given(st.sampled_from(["JPEG", "PNG", "WEBP", "BMP"]), st.integers(0, 60), st.binary(max_size=4))
def test_damage_to_a_header_gives_a_flaw_or_a_picture(kind, start, damage):
    content = bytearray(encoded(blocks(32, 24), kind))
    content[start : start + len(damage)] = damage
    assert flaw_of(bytes(content)) in ("", "blurred", "dark", "broken_image", "image_too_large")


@pytest.mark.parametrize("side", [7_000, 10_000, 60_000])
def test_too_many_pixels_are_refused_by_the_header_alone(side):
    assert flaw_of(png_claiming(side, side)) == "image_too_large"


def test_too_many_bytes_are_refused():
    assert flaw_of(encoded(blocks()).ljust(MAX_BYTES + 1)) == "image_too_large"


def test_a_jpeg_of_48_megapixels_is_read():
    assert shows(encoded(blocks().convert("L").resize((8000, 6000), 0)), blocks())


def test_a_panorama_is_seen_in_four_directions():
    around = Image.fromarray(np.roll(blocks(1024, 512), 32, axis=1))
    assert len(open_views(encoded(around))) == 4


def test_a_plain_photo_of_a_panoramas_shape_is_seen_whole(street):
    assert len(open_views(encoded(street.resize((1024, 512))))) == 1


def test_sharp_real_photos_have_no_flaw(real_data):
    paths = [*photos_of(real_data, "india-roads", 50), *photos_of(real_data, "sun8/desert", 30)]
    assert [flaw_of(path.read_bytes()) for path in paths] == [""] * 80


def test_a_photo_out_of_focus_is_blurred(street):
    assert flaw_of(encoded(street.filter(ImageFilter.GaussianBlur(7)))) == "blurred"


@pytest.mark.parametrize("axis", [0, 1])
def test_a_shaken_photo_is_blurred(street, axis):
    assert flaw_of(encoded(Image.fromarray(uniform_filter1d(street, 50, axis)))) == "blurred"


def test_a_blank_picture_is_blurred():
    assert flaw_of(encoded(Image.new("L", (300, 200), 128))) == "blurred"


def test_a_lamp_does_not_make_a_dark_photo_bright(street):
    night = ImageEnhance.Brightness(street).enhance(0.1)
    night.paste("white", (100, 50, 180, 130))
    assert flaw_of(encoded(night)) == "dark"


def test_sharpness_does_not_depend_on_the_size_saved_at(street):
    files = (encoded(street.resize((width, width * 3 // 4))) for width in (320, 640, 3200))
    figures = [measure_sharpness(*open_views(content)) for content in files]
    assert max(figures) < 1.08 * min(figures)
