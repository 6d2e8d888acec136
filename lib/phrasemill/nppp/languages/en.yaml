# English. docs/nppp.md describes the entries.
retag:
  - word: {words: cannot}
    tag: AUX
  - word: {words: ago}
    tag: ADP
attach:
  - word: {tags: NOUN PROPN}
    previous: {words: mr mr. mrs mrs. ms ms. madam dr dr. president commissioner minister}
    to: previous
    role: compound
  - word: {words: of}
    previous: {tags: NOUN PROPN}
    to: previous
    role: noun_modifier
  - word: {words: the a an}
    next: {tags: NOUN PROPN ADJ}
    to: next
    role: determiner
not_nouns: >-
  today everything anything something nothing tomorrow someone anyone everyone nobody
  yesterday tonight somebody anybody everybody none
nouns: "% $ € £"
adverbs: also only not even just
articles: the a an
not_terms: other such many much more most few several further both own same following
