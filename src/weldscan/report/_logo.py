"""The user's logo, at a size that keeps report and record small."""

import io

_MOST_PIXELS = (720, 256)  # 400 dpi as printed


def fitted_logo(logo: bytes) -> tuple[bytes, tuple[int, int]]:
    """As a PNG, upright, with its width and height in pixels."""
    from PIL import Image, ImageOps

    with Image.open(io.BytesIO(logo)) as opened:
        picture = ImageOps.exif_transpose(opened)
        if picture.mode.startswith("I"):  # 16 bits of grey, which Pillow would clip to white
            picture = picture.point(lambda level: level / 257)
        picture = picture.convert("RGBA")
    picture.thumbnail(_MOST_PIXELS)
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return buffer.getvalue(), picture.size
