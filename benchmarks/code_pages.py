"""How often a legacy encoding is detected rightly, refused, or misread in silence.

The FLORES-200 sentences are written in each code page of their language, and cut into files of two
words, a line, five lines and all lines. Files that are all ASCII are left out.
"""

import argparse
import gzip
import logging
import os
import unicodedata
from collections import Counter
from pathlib import Path

from phrasemill.errors import UserError
from phrasemill.formats.encodings import UNDECODABLE
from phrasemill.formats.text import decode

WESTERN = ("cp1252", "iso8859-15")
CODE_PAGES = {
    "arb_Arab": ("cp1256", "iso8859-6"),
    "ces_Latn": ("cp1250", "iso8859-2"),
    "deu_Latn": WESTERN,
    "ell_Grek": ("cp1253", "iso8859-7"),
    "eng_Latn": WESTERN,
    "fra_Latn": WESTERN,
    "ita_Latn": WESTERN,
    "jpn_Jpan": ("cp932", "euc_jp"),
    "kor_Hang": ("cp949",),
    "rus_Cyrl": ("cp1251", "koi8-r", "iso8859-5", "cp866"),
    "spa_Latn": WESTERN,
    "tha_Thai": ("cp874",),
    "tur_Latn": ("cp1254",),
    "ukr_Cyrl": ("cp1251", "koi8-u"),
    "zho_Hans": ("gb18030",),
}
PLAIN = str.maketrans("„“”«»‘’–—", '"""""\'\'--')
SIZES = ("two words", "a line", "5 lines", "all lines")


def encoded(line, encoding):
    """The line, with plain quotes if the code page has no others; empty if it does not fit."""
    for text in (line, line.translate(PLAIN)):
        try:
            return unicodedata.normalize("NFC", text).encode(encoding) + b"\n"
        except UnicodeEncodeError:
            continue
    return b""


def files(lines, encoding, size, count):
    if size == "two words":
        # Without spaces, six characters stand for two words.
        spaced = sum(line.count(" ") for line in lines) > 8 * len(lines)
        lines = [" ".join(line.split()[2:4]) if spaced else line[:6] for line in lines]
    lines = [encoded(line, encoding) for line in lines]
    step = {"5 lines": 5, "all lines": len(lines)}.get(size, 1)
    contents = (b"".join(lines[start : start + step]) for start in range(0, len(lines), step))
    return [content for content in contents if not content.isascii()][:count]


def ours(content, language):
    try:
        text = "".join(decode([content], "file", None, (language,) if language else ()))
    except UserError:
        return None
    return None if UNDECODABLE.search(text) else text


def charset_normalizer(content, language):
    """It is told to try only the code pages that occur here."""
    from charset_normalizer import from_bytes

    pages = sorted({page for pages in CODE_PAGES.values() for page in pages})
    best = from_bytes(content, cp_isolation=pages, steps=20).best()
    return None if best is None else str(best)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, nargs=2, default=(506, 1012), metavar=("FROM", "TO"))
    parser.add_argument("--files", type=int, default=20, help="for each language, page and size")
    parser.add_argument("--peer", action="store_true", help="measure charset-normalizer instead")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    read, folder = charset_normalizer if options.peer else ours, os.environ["PHRASEMILL_DATA"]
    texts = {
        code: gzip.decompress(Path(folder, f"data/languages/{code}.gz").read_bytes()).decode()
        for code in CODE_PAGES
    }
    print("| file | language | files | right | refused | misread |\n" + "| --- " * 6 + "|")
    for size in SIZES:
        for given in (False,) if options.peer else (True, False):
            outcomes = Counter()
            for code, pages in CODE_PAGES.items():
                lines = texts[code].split("\n")[slice(*options.lines)]
                for page in pages:
                    for content in files(lines, page, size, options.files):
                        text = read(content, code if given else None)
                        outcomes[None if text is None else text == content.decode(page)] += 1
            shares = (f"{outcomes[key] / outcomes.total():.1%}" for key in (True, None, False))
            label = "given" if given else "not given"
            print(f"| {size} | {label} | {outcomes.total()} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
