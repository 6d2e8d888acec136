"""Settings of preprocessing, for training text and decoder input. `--tokenized` ignores them."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from phrasemill.workspace.section import Added, Section, as_list


def _pattern(pattern: str) -> str:
    import regex

    try:
        if regex.compile(pattern).fullmatch(""):
            raise ValueError("it matches empty text. Make it match at least one character")
    except regex.error as error:
        raise ValueError(f"it is not a regular expression: {error}") from None
    return pattern


class TextSettings(Section):
    tokenizer: Annotated[Literal["unicode", "moses"], Added(2, earlier="moses")] = Field(
        "unicode",
        description="`unicode` protects placeholders, tags and addresses, and learns spacing from "
        "the corpus. `moses` splits and joins by Moses' rules; a workspace of format version 1 "
        "keeps it until this is set.",
    )
    protect: Annotated[list[Annotated[str, AfterValidator(_pattern)]], BeforeValidator(as_list)] = (
        Field(
            [],
            description="Further regular expressions for text that is never translated, recased or "
            "split. Not used with the tokeniser `moses`.",
        )
    )
    casing: Literal["truecase", "lower", "keep"] = Field(
        "truecase",
        description="`truecase` gives a sentence's first word, and the words of a heading, their "
        "usual case; `lower` lowers everything; `keep` changes nothing.",
    )
    truecase_words: int = Field(
        500_000, ge=1, description="The most words that the truecasing model keeps for a side."
    )
    repair_mojibake: bool = Field(
        False, description="Undo wrong decoding, such as `GrÃ¶ÃŸe` for `Größe`, with ftfy."
    )
