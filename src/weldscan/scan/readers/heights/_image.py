"""Height images: TIFF or PNG, of floats or of counts."""

import contextlib
import io
import logging
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from weldscan.scan._content import Content, Data, Unreadable, cut_short
from weldscan.scan._options import ReadOptions
from weldscan.scan.readers.heights._grid import spaced_heights

MOST_PIXELS = 150 * 10**6
_MOST_PAGES = 1000  # looked at
_BEST_COMPRESSION = 2000  # deflate reaches 1,030, and LZW 1,400
_PNG_MARK = b"\x89PNG\r\n\x1a\n"
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_DEPTH_AND_COLOUR, _GREY_16_BIT = slice(24, 26), b"\x10\x00"
_PICTURE = "a picture, not a height image, which has one channel of floats or of 16-bit counts. Export it as one."


def is_image(data: Data) -> bool:
    return data[:8] == _PNG_MARK or data[:4] in _TIFF_MARKS


def is_picture(path: Path) -> bool:
    """Whether a file is a sound image that cannot hold heights, such as a photo. Only its header is read."""
    with contextlib.suppress(Exception), path.open("rb") as file:  # the reader will say what is wrong
        head = file.read(_PNG_DEPTH_AND_COLOUR.stop)
        if head.startswith(_PNG_MARK):
            return head[_PNG_DEPTH_AND_COLOUR] != _GREY_16_BIT
        with _tiff_pages(file) as pages:
            return not _holds_heights(pages[0])
    return False


def read_image(data: Data, options: ReadOptions) -> Content:
    if not is_image(data):
        raise Unreadable("not a PNG or TIFF image, despite its name. Export it again.")
    name = "PNG" if data[:8] == _PNG_MARK else "TIFF"
    try:
        pixels, pages = (_png(data), 1) if name == "PNG" else _tiff(data)
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # the decoders raise errors of many kinds
        raise Unreadable(f"the {name} image is damaged or cut short ({str(error)[:100]}). Export it again.") from error
    if pixels.ndim != 2 or not pixels.size:
        raise Unreadable(f"the {name} image holds no rows of pixels. Export it again.")
    are_counts = pixels.dtype.kind != "f"
    wanted = {
        "--pitch, the mm between columns and between rows, such as --pitch 0.05,0.1": not options.pitch,
        "--height-scale, the mm per count, such as --height-scale 0.001": are_counts and not options.height_scale,
    }
    if lacking := [option for option, is_lacking in wanted.items() if is_lacking]:
        raise Unreadable(f"a height image does not state its scale. Give {'; and '.join(lacking)}.")
    notes = (f"The TIFF file holds {pages:,} images; only the first was read.",) * (pages > 1)
    if pixels.dtype.kind == "u" and not pixels.all():
        notes += (f"Pixels of 0 mark a missing point, and were left out: {(pixels == 0).sum():,} of {pixels.size:,}.",)
        pixels = np.where(pixels == 0, np.nan, pixels)
    return replace(spaced_heights(pixels, options, name=f"{name} height image"), notes=notes)


def _png(data: Data) -> np.ndarray:
    from PIL import Image

    with warnings.catch_warnings(action="ignore"):
        _check_size(int.from_bytes(data[16:20]) * int.from_bytes(data[20:24]), 2, data)
        Image.open(io.BytesIO(data[:])).verify()  # decoding alone skips the checksums
    if data[_PNG_DEPTH_AND_COLOUR] != _GREY_16_BIT:
        raise Unreadable(_PICTURE)
    return _by_pillow(data).astype(np.uint16)


def _by_pillow(data: Data) -> np.ndarray:
    from PIL import Image

    with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(data[:])) as image:
        return np.asarray(image)


def _tiff(data: Data) -> tuple[np.ndarray, int]:
    with _tiff_pages(io.BytesIO(data[:])) as pages:
        page = pages[0]
        if not _holds_heights(page):
            raise Unreadable(_PICTURE)
        _check_size(math.prod(page.shape), page.dtype.itemsize, data)
        if (end := max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True)))) > len(data):
            raise cut_short(end, len(data), "bytes")
        try:
            return page.asarray(maxworkers=1), len(pages)
        except (ValueError, ImportError, NotImplementedError) as error:
            if "imagecodecs" not in str(error) and not isinstance(error, ImportError):
                raise
        with contextlib.suppress(Exception):  # Pillow has LZW, and the predictor for floats
            if page.parent.byteorder == "<":  # it swaps the bytes of other compressed floats twice
                return _by_pillow(data).astype(page.dtype), len(pages)
        raise Unreadable(
            "weldscan cannot unpack this TIFF's compression, or the data is not whole. Export it uncompressed."
        )


@contextlib.contextmanager
def _tiff_pages(file: IO[bytes]) -> Iterator[list[Any]]:
    """The images in the file, without thumbnails."""
    import tifffile

    if not (log := logging.getLogger("tifffile")).handlers:  # or it prints what our error says
        log.addHandler(logging.NullHandler())
    file.seek(0)
    with warnings.catch_warnings(action="ignore"), tifffile.TiffFile(file) as tiff:
        pages: list[Any] = list(tiff.pages[:_MOST_PAGES])
        yield [page for page in pages if not page.is_reduced] or pages


def _holds_heights(page: Any) -> bool:
    return len(page.shape) == 2 and page.dtype is not None and page.dtype.kind in "fiu" and page.dtype.itemsize > 1


def _check_size(pixels: int, pixel_bytes: int, data: Data) -> None:
    if pixels * pixel_bytes > _BEST_COMPRESSION * len(data):
        raise cut_short(pixels, _BEST_COMPRESSION * len(data) // pixel_bytes, "pixels")
    if pixels > MOST_PIXELS:
        raise Unreadable(f"{pixels:,} pixels exceed the limit of {MOST_PIXELS:,}. Export only the weld and its plates.")
