"""Tells a binary file from text by its first bytes, and names its kind if it is a usual one."""

import codecs
import re

from phrasemill.errors import UserError

_KINDS = {
    rb"PK\x03\x04": "a zip archive or an Office document. Unpack it, or save it as text",
    rb"\xd0\xcf\x11\xe0": "an Office document of the old kind, or one with a password. Save it as "
    "XLSX or as text",
    rb"%PDF-": "a PDF. Save it as text",
    rb"(?s:.{257})ustar(\0|  \0)": "a tar archive. Unpack it",
    rb"7z\xbc\xaf\x27\x1c": "a 7-Zip archive. Unpack it",
    rb"Rar!\x1a\x07": "a RAR archive. Unpack it",
    rb"SQLite format 3\0": "an SQLite database. Export its text",
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "a compiled gettext catalogue. Give its PO file, which "
    "msgunfmt can make",
    rb"\x89PNG\r\n|\xff\xd8\xff[\xdb\xe0-\xef]": "an image. Check the path",
}
_SAMPLE_BYTES = 8192
_CONTROLS = bytes({*range(32)} - {*b"\t\n\v\f\r\x1b"})
_NOT_PRINTED = re.compile(r"[\s\u200b-\u200f\ufeff]")


def require_text(path: str, start: bytes) -> None:
    """Raise if the file that starts with these bytes is not text in any encoding."""
    for magic, kind in _KINDS.items():
        if re.match(magic, start):
            raise UserError(f"{path} is not text but {kind}.")
    if _is_binary(start[:_SAMPLE_BYTES]):
        raise UserError(
            f"{path} is not text but a binary file of an unknown kind. Check the path, or export "
            "its content as text or TMX from the program that made it."
        )


def _is_binary(sample: bytes) -> bool:
    """Random bytes are a tenth control codes. Text has few, unless it is UTF-16 or UTF-32."""
    controls = len(sample) - len(sample.translate(None, _CONTROLS))
    if controls < max(4, len(sample) // 25):
        return False
    if any(_is_wide_text(sample, f"utf-{bits}-{end}") for bits in (16, 32) for end in ("le", "be")):
        return False
    if sample.decode("utf-8", "replace").count("\ufffd") > len(sample) // 50:
        return True
    return controls > max(64, len(sample) // 4)


def _is_wide_text(sample: bytes, encoding: str) -> bool:
    text = codecs.getincrementaldecoder(encoding)("replace").decode(sample)
    odd = sum(char == "\ufffd" or not char.isprintable() for char in _NOT_PRINTED.sub("", text))
    return odd <= len(text) // (5 if text.startswith("\ufeff") else 25)
