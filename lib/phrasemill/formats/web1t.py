"""Reads n-gram counts in the style of Google's Web 1T: each line has tokens, a tab and a count."""

import posixpath
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from phrasemill.errors import UserError
from phrasemill.formats.compression import without_suffix
from phrasemill.formats.text import read_line_batches

SCHEMA = pa.schema({"order": pa.int32(), "ngram": pa.string(), "count": pa.int64()})

_LINE = r"^ *(?P<ngram>[^\t ][^\t]*?) *\t *(?P<count>[0-9]{1,18})\s*$"


def is_count_file(path: str) -> bool:
    """Whether a file of a release holds counts to read. `vocab_cs` only repeats `vocab`."""
    name = without_suffix(posixpath.basename(path)).lower()
    return not (name in ("total", "vocab_cs") or name.endswith(".idx") or name.startswith("readme"))


def read_counts(path: str, encoding: str | None = None) -> Iterator[pa.RecordBatch]:
    lines_read = 0
    for lines in read_line_batches(path, encoding):
        text = pa.array(lines, pa.string())
        fields = pc.extract_regex(text, _LINE)
        nonblank = pc.not_equal(pc.utf8_trim_whitespace(text), "")
        if (bad := pc.index(pc.and_(fields.is_null(), nonblank), True).as_py()) >= 0:
            raise UserError(
                f"{path}, line {lines_read + bad + 1}: '{lines[bad][:60]}' is not an n-gram count. "
                "Write the tokens, a tab and a whole number."
            )
        lines_read += len(lines)
        ngrams, counts = fields.drop_null().flatten()
        ngrams = pc.replace_substring_regex(ngrams, "  +", " ")
        orders = pc.add(pc.count_substring(ngrams, " "), 1).cast(pa.int32())
        yield pa.record_batch([orders, ngrams, counts.cast(pa.int64())], schema=SCHEMA)
