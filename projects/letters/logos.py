"""Turning an upload into a small PNG that is safe to print."""

import io
from math import ceil
from typing import IO

from PIL import Image, ImageOps

from quantifier.errors import RefusedError

MOST_MEGABYTES = 5
_MOST_PIXELS = 25_000_000
_KEPT_SIZE = (600, 300)


def as_logo(file: IO[bytes]) -> bytes:
    """Only its pixels are kept. Raises RefusedError."""
    try:
        with Image.open(file, formats=["PNG", "JPEG"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError as error:
        raise RefusedError("That picture is over 25 megapixels. Choose a smaller one.") from error
    except (OSError, ValueError, SyntaxError) as error:
        raise RefusedError("That is not a PNG or JPEG picture, or it is damaged.") from error
    upright.thumbnail(_KEPT_SIZE)
    # Every logo is twice as wide as it is high, so that none reaches the letterhead's text.
    height = max(upright.height, ceil(upright.width / 2))
    logo = Image.new("RGB", (2 * height, height), "white")
    logo.paste(upright, (logo.width - upright.width, 0), mask=upright)
    content = io.BytesIO()
    logo.save(content, "PNG", optimize=True)
    return content.getvalue()
