"""Settings of the input: the corpus files, and overrides for what is detected about them."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from phrasemill.workspace.section import CommaSeparated, Locations, Section

_LanguageCode = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][\w@-]*$")]


class InputSettings(Section):
    source: Locations = Field(
        [], description="Files, folders or globs of source text (`--source`)."
    )
    target: Locations = Field([], description="Their translations, in order (`--target`).")
    corpus: Locations = Field(
        [], description="Files, folders or globs that hold both languages (`--corpus`)."
    )
    source_documents: Locations = Field(
        [], description="Files, folders or globs of documents to align (`--source-documents`)."
    )
    target_documents: Locations = Field(
        [], description="Their translations, in any order (`--target-documents`)."
    )
    sentences: Literal["split", "lines"] = Field(
        "split",
        description="`split` finds the sentences of documents. `lines` takes each line of plain "
        "text as one, and each paragraph or subtitle of the other formats.",
    )
    min_link_score: float = Field(
        0.5,
        ge=0,
        le=1,
        description="A link between sentences of documents is rejected if it is less probable.",
    )
    langs: Annotated[tuple[_LanguageCode, _LanguageCode] | None, CommaSeparated] = Field(
        None,
        description="Source and target language (`--langs`). Unset: from the first input's name, "
        "or else its content.",
    )
    tokenized: bool = Field(
        False,
        description="Split on ASCII spaces, keep case, and by default reject only what is empty "
        "or past a hard limit (`--tokenized`).",
    )
    format: str | None = Field(
        None,
        description="tsv, csv, xlsx, ods, jsonl, parquet, tmx, xliff, sdltm, po, wmt-xml, text, "
        "wmt-sgml or conllu. Unset: by each file's name and content.",
    )
    encoding: str | None = Field(
        None,
        description="The encoding of input files without a byte-order mark. Unset: told from "
        "each file.",
    )
    source_encoding: str | None = Field(None, description="The same, for `--source` files only.")
    target_encoding: str | None = Field(None, description="The same, for `--target` files only.")
    columns: Annotated[tuple[str, str] | None, CommaSeparated] = Field(
        None,
        description="The source and target columns or keys, by name or (in tables) by number "
        "from 1. Unset: those named after the languages, or `source` and `target`.",
    )
    delimiter: str | None = Field(
        None,
        min_length=1,
        description="What separates columns; `tab` for a tab. Unset: told from the first lines.",
    )
    quoted: bool | None = Field(
        None,
        description="Whether double quotes enclose fields. Unset: yes in CSV; in TSV only if "
        "its first lines are quoted as a spreadsheet would.",
    )
