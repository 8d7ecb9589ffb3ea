"""From bytes to text, whichever program saved them."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What Western European text does not have, but other code pages do when read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0£§«®°²³´µ·»¼½À-ÿŒœ€–—‘’“”„…™•]|(?<![cdm\d ]m)(?<!\bm)³|[a-z][¼½]|[À-ÖØ-öø-ÿ]{3}|[ðþýÐÞÝ]"  # noqa: RUF001
)


def marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:400]
    for name, offset in (("utf-16-le", 1), ("utf-16-be", 0)):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return name
    return None


def as_western(content: bytes) -> str | None:
    """Return the text if Windows-1252, which Excel writes in much of the world, makes sense of it."""
    text = content.decode("cp1252", errors="replace")
    # Valid UTF-8 beside invalid bytes is a damaged or mixed file, not a code page.
    mixed = re.search(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]", content)
    return None if mixed or _NOT_WESTERN.search(text) else text
