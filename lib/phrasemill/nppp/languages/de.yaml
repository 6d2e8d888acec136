# German. docs/nppp.md describes the entries.
retag:
  # A capitalised word after an article is almost always a noun.
  - word: {pattern: '\p{Lu}.*', tags: VERB AUX ADV ADP X}
    previous: {tags: DET ADJ ADP}
    tag: NOUN
  - word: {pattern: '\p{Ll}+(e|en|er|es|em)', tags: NOUN PROPN}
    next: {pattern: '\p{Lu}.*', tags: NOUN}
    tag: ADJ
  - word: {pattern: '\p{Ll}+(en|ern|eln|t|te)', tags: NOUN PROPN}
    needs_case: true
    tag: VERB
attach:
  - word: {tags: NOUN PROPN}
    previous:
      words: >-
        herr herrn frau kollege kollegen kollegin präsident präsidentin kommissar kommissarin
        ratspräsident ratspräsidentin minister ministerin abgeordneter abgeordnete dr. prof.
    to: previous
    role: compound
  - word: {words: des eines dieses unseres ihres seines}
    previous: {tags: NOUN}
    to: previous
    role: noun_modifier
  - word: {words: nach}
    previous: {words: meinung ansicht auffassung einschätzung}
    to: previous
    role: adposition
  - word: {tags: ADJ, pattern: '.*(e|en|er|es|em)'}
    next: {tags: NOUN}
    to: next
    role: adjective
  - word: {tags: NUM}
    next: {tags: NOUN NUM}
    to: next
    role: number
  - word: {tags: DET, roles: determiner}
    next: {tags: NOUN ADJ}
    to: next
    role: determiner
not_nouns: man wonach womit worum wann wo warum wer wodurch wobei dar sie ihnen gerade
nouns: "% $ € £"
adverbs: auch nur nicht sogar insbesondere genau gerade schon bereits noch erst
verbal_adjective: >-
  \p{Ll}*(ge\p{Ll}+(t|en|an)|iert|[elr]nd)e[mnrs]?|(be|emp|ent|er|ver|zer|miss|über|unter|wider|voll|vor|an)\p{Ll}+(t|en)e[mnrs]?
articles: der die das den dem des ein eine einen einem einer eines
not_terms: >-
  andere anderen anderer anderes anderem solche solchen solcher solches solchem viele vielen vieler
  einige einigen einiger mehrere mehreren weitere weiteren weiterer weiteres beide beiden mehr
  eigene eigenen eigener eigenes eigenem meisten folgende folgenden z. b.
