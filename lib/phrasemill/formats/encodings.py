"""Detects a file's encoding from its byte-order mark, its NUL bytes, or its text.

A legacy encoding is chosen only if it gives plausible text and no other does. The language, if it
is known, decides which encodings are tried. Bytes that do not decode become lone surrogates, which
no real text contains, so that a reader can reject only the row that they are in.
"""

import codecs
import logging
import re
import unicodedata
from collections import Counter

from phrasemill.errors import UserError
from phrasemill.formats.languages import is_language, primary_language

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
_WESTERN_ALPHABETS = {
    "de": "äöüßé",
    "fr": "àâæçéèêëîïôœùûü",
    "es": "áéíóúüñ",
    "pt": "áâãàçéêíóôõúü",
    "it": "àèéìíòóùú",
    "ca": "àçèéíïòóúü",
    "nl": "áéèëïóöü",
    "sv": "åäöé",
    "fi": "åäöšž",
    "et": "äöõüšž",
    "da": "åæøé",
    "no": "åæøéô",
    "nb": "åæøéô",
    "is": "áðéíóúýþæö",
    "fo": "áðíóúýæø",
    "en": "éèïëñçöüá",
}
_PUNCTUATION = frozenset("\u00a0\u00ad‘’‚“”„«»‹›–—…•·´°§€£¥©®™¡¿ºª½¼¾²µ×±№")
_BY_LANGUAGE = {
    "ja": ("cp932", "euc_jp", "gb18030"),
    "zh": ("gb18030", "big5", "cp932"),
    "ko": ("cp949",),
    **dict.fromkeys(("cs", "hr", "hu", "pl", "ro", "sk", "sl"), ("cp1250",)),
    **dict.fromkeys(("be", "bg", "mk", "ru", "uk"), ("cp1251", "koi8_r")),
    **dict.fromkeys(("lt", "lv"), ("cp1257",)),
    "el": ("cp1253",),
    "tr": ("cp1254",),
}
_ANY_LANGUAGE = ("cp1252", "cp932", "gb18030")
# Without a language, these are scored but never chosen, so that their text is not misread as
# another encoding.
_COMPETING_ENCODINGS = ("euc_jp", "cp949", "big5")
_COMMON_CHARACTERS = {
    "gb2312": (b"\xa1", b"\xd8"),
    "euc_jp": (b"\xa1", b"\xd0"),
    "big5": (b"\xa1", b"\xc7"),
    "euc_kr": (b"\xa1", b"\xc9"),
}
_REPERTOIRES = {
    "cp932": ("euc_jp", "big5"),
    "euc_jp": ("euc_jp",),
    "gb18030": ("gb2312", "euc_jp", "big5"),
    "big5": ("big5",),
    "cp949": ("euc_kr",),
}
_SUPERSETS = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030"}
_MIN_PLAUSIBILITY = 0.85
_MARGIN = 0.02
_SAMPLE_BYTES = 1 << 16
_NON_ASCII = re.compile("[^\x00-\x7f]+")
_TRUNCATED_UTF8 = re.compile("[ÂÃ](?![A-Za-z])|â(?![a-z])")
_HAN = re.compile("[\u4e00-\u9fff]")
_KANA = re.compile("[\u3041-\u30ff]")
_INSIDE_LATIN_WORD = re.compile("(?<=[A-Za-z])[\u3040-\ud7ff]|[\u3040-\ud7ff](?=[a-z])")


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
    languages = tuple(primary_language(code) for code in languages if is_language(code))
    sample = "\n".join(broken).encode("utf-8", "surrogateescape")[:_SAMPLE_BYTES]
    expected = [code for language in languages for code in _BY_LANGUAGE.get(language, ())]
    allowed = list(dict.fromkeys([*expected, *_ANY_LANGUAGE]))
    scores = {
        code: _plausibility(sample, code, languages)
        for code in (allowed if languages else [*allowed, *_COMPETING_ENCODINGS])
    }
    best = max(scores.values())
    contenders = [
        code for code, score in scores.items() if score >= max(best - _MARGIN, _MIN_PLAUSIBILITY)
    ]
    if (
        contenders
        and contenders[0] in allowed
        and (len(contenders) == 1 or languages or contenders[0] == "cp1252")
    ):
        logger.warning("%s is not UTF-8; reading it as %s.", name, contenders[0])
        return contenders[0]
    if not contenders and len(broken) <= max(1, text.count("\n") // 2):
        return "utf-8"  # The file is ASCII with a few damaged rows.
    raise UserError(
        f"{name} is not UTF-8, and its encoding cannot be told from its text "
        f"('{escape_undecodable(broken[0][:60])}'); it may be "
        f"{' or '.join(contenders or _suggest(sample))}. {REMEDY}"
    )


def _suggest(sample: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    return [match.encoding for match in from_bytes(sample)][:2] or ["no text at all"]


def _plausibility(sample: bytes, encoding: str, languages: tuple[str, ...]) -> float:
    """Decode the sample, and return the share of non-ASCII characters that are likely in text."""
    text = codecs.getincrementaldecoder(encoding)(MARK_UNDECODABLE).decode(sample + b"\n")
    runs = _NON_ASCII.findall(text)
    counts = Counter("".join(runs))
    if encoding in _REPERTOIRES:
        likely = sum(count for char, count in counts.items() if _is_common(char, encoding))
        if not {"ja", "zh", "ko"}.intersection(languages):
            likely -= len(_INSIDE_LATIN_WORD.findall(text)) // 2
            han = len(_HAN.findall(text))
            japanese = len(_KANA.findall(text)) > han // 10
            if han and japanese != (encoding in ("cp932", "euc_jp")):
                likely = likely * 9 // 10
        return likely / max(1, counts.total())
    likely = sum(counts[char] for char in _PUNCTUATION)
    if encoding == "cp1252":
        letters = Counter("".join(run for run in runs if len(run) < 5).lower())
        likely -= len(_TRUNCATED_UTF8.findall(text))
        alphabets = list(_WESTERN_ALPHABETS.values())
        if languages and all(language in _WESTERN_ALPHABETS for language in languages):
            own = "".join(_WESTERN_ALPHABETS[language] for language in languages)
            alphabets = [own + "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"]
        likely += max(sum(letters[char] for char in set(alphabet)) for alphabet in alphabets)
    else:
        likely += sum(count for char, count in counts.items() if char.isalpha())
        likely -= sum(word[1:].isupper() and word[0].islower() for word in runs) * 4
    return likely / max(1, counts.total())


def _is_common(character: str, encoding: str) -> bool:
    if encoding == "gb18030" and character < "\u2e80":
        return unicodedata.category(character)[0] != "C"
    for repertoire in _REPERTOIRES[encoding]:
        low, high = _COMMON_CHARACTERS[repertoire]
        code = character.encode(repertoire, "ignore")
        if len(code) == 2 and low <= code < high:
            return True
    return False
