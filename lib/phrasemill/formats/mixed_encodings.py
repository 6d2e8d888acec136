"""Decodes Windows-1252 that has lines of UTF-8 in it, as concatenating two files can produce.

Windows-1252 decodes nearly any bytes, so such lines would otherwise silently become mojibake.
"""

import re
from collections.abc import Iterable, Iterator

from phrasemill.formats.encodings import MARK_UNDECODABLE

_UTF8_CHARACTER = re.compile(rb"[\xc2-\xf4][\x80-\xbf]")
# Windows-1252 such as `ß…` can be valid UTF-8 by chance. Real UTF-8 is recognised by a Latin
# letter, a symbol, or two non-ASCII characters in a row.
_REAL_UTF8 = re.compile("[\x80-\u017f\u2000-\u2bff]|[^\x00-\x7f]{2}")


def decode_cp1252_or_utf8(blocks: Iterable[bytes]) -> Iterator[str]:
    rest = b""
    for block in blocks:
        data = rest + block
        end = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 or len(data)
        data, rest = data[:end], data[end:]
        if _UTF8_CHARACTER.search(data):
            yield "".join(map(_decode_line, data.splitlines(keepends=True)))
        else:
            yield data.decode("cp1252", MARK_UNDECODABLE)
    yield _decode_line(rest)


def _decode_line(line: bytes) -> str:
    try:
        if _REAL_UTF8.search(text := line.decode("utf-8")):
            return text
    except UnicodeDecodeError:
        pass
    return line.decode("cp1252", MARK_UNDECODABLE)
