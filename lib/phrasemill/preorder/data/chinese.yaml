# From Universal Dependencies to the tags of the Penn Chinese Treebank. The first rule that fits
# gives the tag. A rule may ask for:
#   pos, word   one of these universal tags, or of these words
#   label       one of these labels, with or without its subtype
#   follows     that the word comes after its head, or before it
#   of_verb     that its head is a verb
#   transitive  that it has an object
- {tag: PU, pos: PUNCT}
- {tag: PU, word: ', . ; : ! ? " ( ) [ ] ， 。 、 ； ： ！ ？ （ ） “ ”'}
- {tag: AS, word: 了 着 著 过 過, label: aux case mark, follows: true}
- {tag: SP, word: 了 吗 嗎 呢 吧 啊 呀 嘛 啦 哦 的话 的話 而已, follows: true}
- {tag: SP, pos: PART, label: discourse, follows: true}
- {tag: DEV, word: 地, label: mark case, follows: true}
- {tag: DEV, label: "mark:adv mark:advb"}
- {tag: DER, word: 得, label: mark compound aux, follows: true}
- {tag: DEC, word: 的 之, label: mark, follows: true}
- {tag: DEC, word: 的, follows: true, of_verb: true}
- {tag: DEG, word: 的, follows: true}
- {tag: DEG, word: 之, label: case, follows: true}
- {tag: LB, word: 被, label: case}
- {tag: SB, word: 被}
- {tag: SB, label: "aux:pass auxpass"}
- {tag: ETC, word: 等 等等, pos: NOUN PART ADP X ADV}
- {tag: VC, label: cop}
- {tag: VC, word: 是 不是 就是 都是 也是, pos: VERB AUX}
- {tag: VE, word: 有 没有 沒有 无 無, pos: VERB}
- {tag: LC, pos: ADP NOUN PART, label: case mark, follows: true}
- {tag: LC, pos: ADP, label: acl, follows: true}
- {tag: LC, word: 上 下 中 内 內 外 里 裡 前 后 後 时 時 间 間, label: acl, follows: true}
- tag: CS
  word: >-
    如果 若 若是 如若 假如 假若 倘若 要是 一旦 只要 只有 除非 虽 雖 虽然 雖然 虽说 雖說 尽管 儘管
    即使 即便 纵使 縱使 就算 既然 无论 無論 不论 不論 不管
  label: mark case advmod
  follows: false
# A preposition before a clause, such as 因为, is treated as a conjunction.
- {tag: CS, pos: ADP, label: mark, follows: false}
- {tag: CS, pos: ADP, label: case, follows: false, of_verb: true}
- {tag: MSP, word: 所 来 來 以 而 去, label: mark, follows: false}
- {tag: P, pos: ADP}
- {tag: P, pos: VERB AUX CCONJ, label: case, follows: false}
- {tag: JJ, label: case, follows: false} # a prefix
# Where the tag and the label disagree, the label wins, because the reordering follows the arcs.
- {tag: VV, transitive: true}
- {tag: NN, pos: VERB AUX ADJ ADV, label: nsubj obj dobj iobj obl}
- {tag: NN, pos: VERB, label: compound nmod, follows: false, of_verb: false}
- {tag: VV, pos: VERB AUX}
- {tag: JJ, pos: ADJ, label: amod compound nmod}
- {tag: AD, pos: ADJ, label: advmod}
- {tag: VA, pos: ADJ}
- {tag: AD, pos: ADV SCONJ}
- {tag: M, label: clf}
- {tag: NT, label: "nmod:tmod obl:tmod"}
- {tag: NR, pos: PROPN}
- {tag: PN, pos: PRON}
- {tag: CD, pos: NUM}
- {tag: DT, pos: DET}
- {tag: CC, pos: CCONJ}
- {tag: IJ, pos: INTJ}
- {tag: FW, pos: X SYM}
- {tag: NN}
