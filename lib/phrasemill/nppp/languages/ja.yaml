# Japanese. docs/nppp.md describes the entries.
retag:
  # UD calls the ending of an attributive adjective an auxiliary.
  - word: {words: な, tags: AUX}
    previous: {tags: ADJ}
    next: {tags: NOUN PROPN}
    tag: PART
    role: marker
not_nouns: こと もの ため よう 今日 昨日 明日
