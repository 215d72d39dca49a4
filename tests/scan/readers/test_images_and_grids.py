import io
import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from weldscan import ReadError

COUNTS = np.random.default_rng(0).integers(30_000, 60_000, (6, 20)).astype(np.uint16)
COUNTS[0, 0] = COUNTS[2] = 0
HEIGHTS = np.where(COUNTS, COUNTS / 1024, np.nan)
POINTS = np.stack([*np.meshgrid(np.arange(20) * 0.25, np.arange(6) * 0.5), HEIGHTS], axis=2)[COUNTS > 0]
SCALES = {"pitch": "0.25,0.5", "height_scale": 1 / 1024}


def by_pillow(pixels, kind, **options):
    Image.fromarray(pixels).save(saved := io.BytesIO(), kind, **options)
    return saved.getvalue()


def by_tifffile(pixels, **options):
    tifffile.imwrite(saved := io.BytesIO(), pixels, **options)
    return saved.getvalue()


IMAGES = {
    "counts.png": by_pillow(COUNTS, "png"),
    "counts.tif": by_tifffile(COUNTS, byteorder=">"),
    "lzw.tif": by_pillow(COUNTS, "tiff", compression="tiff_lzw"),
    "float.tif": by_pillow(HEIGHTS.astype("f4"), "tiff"),
    "float lzw.tif": by_pillow(HEIGHTS.astype("f4"), "tiff", compression="tiff_lzw"),
    "float predictor.tif": by_pillow(HEIGHTS.astype("f4"), "tiff", compression="tiff_adobe_deflate", tiffinfo={317: 3}),
    "double tiled.TIFF": by_tifffile(HEIGHTS, tile=(16, 16), compression="zlib", bigtiff=True),
    "lowest float.tif": by_tifffile(np.nan_to_num(HEIGHTS, nan=np.finfo("f4").min).astype("f4")),
    "stack.tif": by_tifffile(np.stack([COUNTS, COUNTS // 2])),
    "misnamed.dat": by_pillow(COUNTS, "png"),
}


@pytest.mark.parametrize("name", IMAGES)
def test_height_images(read, name):
    scan = read(IMAGES[name], name, **SCALES)
    assert np.array_equal(scan.coordinates, POINTS) and (scan.air, scan.scale) == ((0, 0, 1), 1)
    assert ("only the first" in " ".join(scan.notes)) == (name == "stack.tif")
    with pytest.raises(ReadError, match=r"cut short|not whole"):
        read(IMAGES[name][: len(IMAGES[name]) // 2 - 30], name, **SCALES)


def test_both_scales_are_in_mm_whatever_the_units(read):
    scan = read(IMAGES["counts.png"], "a.png", units="um", **SCALES)
    assert np.allclose(scan.coordinates * scan.scale, POINTS) and "21 of 120" in scan.notes[0]
    assert "--height-scale was not used" in read(IMAGES["float.tif"], "a.tif", **SCALES).notes[0]


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 60_000, 60_000, 16, 0, 0, 0, 0)
    return IMAGES["counts.png"][:12] + header + struct.pack(">I", zlib.crc32(header)) + IMAGES["counts.png"][33:]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (IMAGES["counts.png"], {}, "--pitch.*--height-scale"),
        (IMAGES["counts.png"], {"pitch": 1}, "Give --height-scale"),
        (IMAGES["float.tif"], {}, r"Give --pitch[^;]*$"),
        (by_pillow(np.ones((9, 9, 3), "u1"), "png"), SCALES, "a picture, not a height image"),
        (by_pillow(np.ones((9, 9), "u1"), "tiff"), SCALES, "a picture, not a height image"),
        (IMAGES["counts.png"][:99] + b"x" + IMAGES["counts.png"][100:], SCALES, "damaged"),
        (IMAGES["counts.tif"][:10] + b"  " + IMAGES["counts.tif"][12:], SCALES, "no rows of pixels"),
        (huge_png(), SCALES, "3,600,000,000 pixels"),
    ],
    ids=["no scales", "no height scale", "no pitch", "colour", "8 bits", "one wrong byte", "no width", "false size"],
)
def test_refusals(read, content, options, message):
    with pytest.raises(ReadError, match=message):
        read(content, "a.png", **options)


def esri(header="xllcorner -0.125\nyllcorner -0.25\ndx 0.25\ndy 0.5", values=HEIGHTS, per_line=20):
    rows = np.nan_to_num(values[::-1], nan=-1).reshape(-1, per_line)
    return f"ncols 20\nnrows 6\n{header}\nNODATA_value -1\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "content",
    [esri(), esri(per_line=8), esri().upper().replace(".", ",").encode("utf-16"), esri().replace(" ", "\t")],
    ids=["plain", "wrapped", "saved again", "tabs"],
)
def test_esri_rows_run_from_north_to_south(read, content):
    assert np.array_equal(np.unique(read(content, "a.asc").coordinates, axis=0), np.unique(POINTS, axis=0))


def test_esri_counts_and_cell_size(read):
    content = esri("xllcenter 0\nyllcenter 0\ncellsize 0.25", HEIGHTS * 1024)
    points = read(content, "a.asc", height_scale=1 / 1024).coordinates
    assert np.array_equal(np.unique(points, axis=0), np.unique(POINTS * [1, 0.5, 1], axis=0))
    for wrong, message in ((content[:-40], "cut short"), (content + "1 2", "122 heights"), (esri(""), "cellsize")):
        with pytest.raises(ReadError, match=message):
            read(wrong, "a.asc")
