"""Detects a file's encoding from its byte-order mark, its NUL bytes, or its text.

A legacy encoding is chosen only if its reading is plausible, and much likelier than any other.
Bytes that do not decode become lone surrogates, which no real text contains, so that a reader can
reject only the row that they are in.
"""

import codecs
import logging
import re

from phrasemill.errors import UserError
from phrasemill.formats.languages import primary_language

logger = logging.getLogger(__name__)

REMEDY = (
    "Save it as UTF-8, or name its encoding: --encoding NAME, or for a build "
    "--set input.encoding=NAME."
)
MARK_UNDECODABLE = "phrasemill.mark"
UNDECODABLE = re.compile("[\ud800-\udfff]")

_MARKED_BYTE = re.compile("[\udc00-\udcff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_SUPERSETS = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030"}
_SAMPLE_BYTES = 1 << 16
_NON_ASCII = re.compile("[^\x00-\x7f]+")
# The start of a UTF-8 character, cut off, and bytes that UTF-8 never has.
_DAMAGE = re.compile(rb"[\xc2\xc3](?![A-Za-z])|\xe2[\x80-\xbf]?(?![a-z])|\xff\xfe|\xfe\xff")


def _mark_undecodable(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    # Except in UTF-16 and UTF-32, mark one byte, so that a truncated character cannot swallow a
    # line end.
    wide = error.encoding.startswith(("utf-16", "utf-32"))
    end = error.end if wide else error.start + 1
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : end]), end


codecs.register_error(MARK_UNDECODABLE, _mark_undecodable)


def escape_undecodable(text: str) -> str:
    """Escape undecodable bytes as `\\xNN`, and other lone surrogates as `\\uNNNN`."""
    text = _MARKED_BYTE.sub(lambda match: f"\\x{ord(match[0]) & 0xFF:02x}", text)
    return text.encode("utf-8", "backslashreplace").decode()


def check_encoding(name: str) -> str:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except LookupError:
        raise UserError(
            f"There is no encoding '{name}'. Usual ones are utf-8, utf-16, cp1252, cp932 "
            "(Shift-JIS) and gb18030."
        ) from None


def declared_encoding(start: bytes, declaration: re.Pattern[bytes]) -> str | None:
    """Return the legacy encoding declared near the start of a file, if any.

    As in browsers, it is replaced by its usual superset: cp1252 for ISO 8859-1, for example.
    """
    match = declaration.search(start)
    try:
        name = check_encoding(match[1].decode("ascii")) if match else "ascii"
    except UserError:
        return None
    return None if name.startswith(("utf", "ascii")) else _SUPERSETS.get(name, name)


def bom_encoding(start: bytes) -> str | None:
    """Return the encoding that the byte-order mark indicates, if there is one."""
    return next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None)


def utf16_without_bom(start: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark.

    In such text, the line feeds or most of the characters have a NUL byte on the same side.
    """
    start = start[:_SAMPLE_BYTES]
    for name, text, high in (
        ("utf-16-le", start[::2], start[1::2]),
        ("utf-16-be", start[1::2], start[::2]),
    ):
        narrow = bytes(low for low, byte in zip(text, high, strict=False) if byte == 0 and low)
        if len(narrow) > max(1, len(text) // 2):
            return name
        if narrow.count(b"\n") > start.count(b"\n") // 8 and UNDECODABLE.search(
            start.decode("utf-8", MARK_UNDECODABLE)
        ):
            wide = start[: len(start) & ~1].decode(name, MARK_UNDECODABLE)
            if not UNDECODABLE.search(wide[:-1]) and wide.count("\n") > 1:
                return name
    return None


def detect_encoding(
    data: bytes, name: str, languages: tuple[str, ...], declared: str | None
) -> str:
    """Detect the encoding from the first block of a file that is not all ASCII."""
    # A large sample may end in the middle of a character. A small one is taken as complete.
    decoder = codecs.getincrementaldecoder("utf-8")(MARK_UNDECODABLE)
    text = decoder.decode(data, final=len(data.translate(None, bytes(range(128)))) < 200)
    if not UNDECODABLE.search(text):
        return "utf-8"
    lines = [line for line in re.split("[\r\n]", text) if not line.isascii()]
    broken = [line for line in lines if UNDECODABLE.search(line)]
    characters = "".join(_NON_ASCII.findall("".join(lines)))
    if len(broken) <= 0.8 * len(lines) or 4 * len(UNDECODABLE.findall(characters)) < len(
        characters
    ):
        return "utf-8"
    if declared:
        return declared
    return _legacy_encoding(broken, text.count("\n"), name, languages)


def _legacy_encoding(broken: list[str], lines: int, name: str, languages: tuple[str, ...]) -> str:
    """Choose a code page for the lines that are not UTF-8, which are `broken` of all `lines`."""
    from phrasemill.formats.code_pages import likely_encodings

    sample = "\n".join(broken).encode("utf-8", "surrogateescape")
    damaged = _DAMAGE.sub(b"", sample).isascii()
    likely = [] if damaged else likely_encodings(sample, [*map(primary_language, languages)])
    if len(likely) == 1:
        logger.warning("%s is not UTF-8; reading it as %s.", name, likely[0])
        return likely[0]
    if not likely and len(broken) <= max(1, lines // 2):
        return "utf-8"  # The file is ASCII with a few damaged rows.
    if likely:
        choice = f": {_differences(sample, likely[:3])}"
    else:
        suggestions = " or ".join(_suggest(sample[:_SAMPLE_BYTES]))
        choice = f" ('{escape_undecodable(broken[0][:60])}'); it may be {suggestions}"
    raise UserError(
        f"{name} is not UTF-8, and its encoding cannot be told from its text{choice}. {REMEDY}"
    )


def _differences(sample: bytes, encodings: list[str]) -> str:
    """Show a word that the first two encodings read differently."""
    readings = ([word.decode(name, "replace") for name in encodings] for word in sample.split())
    words = next((words for words in readings if words[0] != words[1]), [""] * len(encodings))
    first = next((i for i, (a, b) in enumerate(zip(*words[:2], strict=False)) if a != b), 0)
    shown = (word[max(0, first - 15) : first + 15] for word in words)
    return "it has " + " or ".join(map("{!r} in {}".format, shown, encodings))


def _suggest(sample: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    return [match.encoding for match in from_bytes(sample)][:2] or ["no text at all"]
