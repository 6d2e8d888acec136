"""Tells whether an XLIFF segment is confirmed: by Trados, memoQ or Phrase, else by the standard."""

from phrasemill.formats.corpus.base import FUZZY, UNTRANSLATED

_NOT_TRANSLATED = ("new", "needs-translation", "initial")
_ACCEPTED = ("translated", "reviewed", "signed-off", "final")
_TRADOS_CONFIRMED = ("Translated", "ApprovedTranslation", "ApprovedSignOff")


def status_problem(flags: dict[str, str]) -> str | None:
    """Return why a segment with a translation is rejected, or None.

    `flags` holds the attributes of its target and of all that encloses it. `sdl:conf` is the
    `conf` of its `sdl:seg`, which is "" if that has none.
    """
    if flags.get("translate") == "no":
        return UNTRANSLATED
    if (status := flags.get("sdl:conf")) is not None:
        if status in ("", "Unspecified"):
            return UNTRANSLATED
        return None if status in _TRADOS_CONFIRMED else FUZZY
    if status := flags.get("mq:status"):
        if status == "NotStarted":
            return UNTRANSLATED
        return None if status.endswith(("Confirmed", "Proofread")) else FUZZY
    if level := flags.get("m:confirmed"):
        return FUZZY if level in ("0", "false") else None
    state = flags.get("state", "")
    if state in _NOT_TRANSLATED:
        return UNTRANSLATED
    if flags.get("approved") == "yes" or state in _ACCEPTED:
        return None
    suggested = flags.get("state-qualifier") in ("fuzzy-match", "mt-suggestion")
    return FUZZY if state.startswith("needs-") or suggested else None
