# The label schemes. `roles` groups the labels of a scheme under names that all schemes share.
# A label that is not listed has the role of its part before the colon, or of its function tag.
# Where a sample fits two schemes equally well, the earlier one is taken.

# Universal Dependencies 2, with the labels of version 1 that it renamed.
ud:
  compound: compound
  roles:
    subject: nsubj nsubjpass nsubj:pass
    object: obj dobj
    indirect_object: iobj
    oblique: obl obl:arg obl:tmod obl:agent
    adposition: case
    noun_modifier: nmod nmod:tmod
    possessor: nmod:poss det:poss
    determiner: det
    adjective: amod
    number: nummod clf
    compound: compound flat flat:name fixed goeswith name mwe foreign
    apposition: appos
    relative_clause: acl:relcl
    noun_clause: acl
    complement_clause: ccomp xcomp csubj csubjpass csubj:pass
    clause: advcl parataxis
    adverb: advmod
    negation: neg
    auxiliary: aux auxpass aux:pass
    copula: cop
    marker: mark mark:rel
    particle: compound:prt
    conjunct: conj
    coordinator: cc
    punctuation: punct
    other: dep discourse dislocated expl list orphan remnant reparandum vocative

# spaCy's English pipelines.
clearnlp:
  adpositions_head: true
  compound: compound
  roles:
    subject: nsubj nsubjpass
    object: dobj
    indirect_object: dative
    predicate: attr acomp oprd
    oblique: npadvmod npmod
    adpositional_phrase: prep agent
    adposition_object: pobj pcomp
    adposition: case
    noun_modifier: nmod
    possessor: poss
    determiner: det predet
    adjective: amod
    number: nummod quantmod
    compound: compound
    apposition: appos
    relative_clause: relcl
    noun_clause: acl
    complement_clause: ccomp xcomp csubj csubjpass
    clause: advcl parataxis
    adverb: advmod
    negation: neg
    auxiliary: aux auxpass
    marker: mark
    particle: prt
    conjunct: conj
    coordinator: cc preconj
    punctuation: punct
    other: dep expl intj meta

# spaCy's German pipelines. `nk` joins a noun to its article and adjectives, and a preposition to
# its noun. The finite verb heads its clause, even where it is an auxiliary.
tiger:
  adpositions_head: true
  compound: pnc
  roles:
    subject: sb
    object: oa oa2 og
    indirect_object: da
    predicate: pd sp
    adpositional_phrase: op sbp cvc
    adposition: ac
    noun_kernel: nk
    noun_modifier: mnr pg
    possessor: ag
    number: nmc
    compound: pnc adc avc uc
    apposition: app
    relative_clause: rc
    complement_clause: oc re rs
    clause: par dh
    adverb: mo ams cc
    negation: ng
    marker: cp cm pm
    particle: svp
    conjunct: cj
    coordinator: cd ju
    punctuation: punct
    other: dep dm ep ph vo

# spaCy's Chinese pipelines: Stanford's Chinese dependencies, with content words as heads.
spacy_chinese:
  compound: compound:nn
  roles:
    subject: nsubj nsubjpass nsubj:xsubj
    object: dobj
    oblique: nmod:prep nmod:tmod nmod:range nmod:topic advmod:loc
    adposition: case
    noun_modifier: nmod
    possessor: nmod:assmod nmod:poss
    determiner: det
    adjective: amod amod:ordmod
    number: nummod mark:clf
    compound: compound:nn compound:vc name
    apposition: appos
    relative_clause: acl
    complement_clause: ccomp xcomp
    clause: advcl:loc parataxis:prnmod
    adverb: advmod advmod:dvp advmod:rcomp
    negation: neg
    auxiliary: aux:asp aux:ba aux:modal aux:prtmod auxpass
    copula: cop
    marker: mark
    conjunct: conj
    coordinator: cc
    punctuation: punct
    other: dep discourse etc erased

# In the two Penn schemes a word's label is the category of the largest phrase that it heads.
# A head rule is a list of searches, each from the left (l) or the right (r), for the first child
# of any of the categories named. A search that names none takes the first child.
penn_english:
  adpositions_head: true
  compound: NN
  tagset: penn_english
  roles:
    subject: SBJ
    object: OBJ
    indirect_object: DTV
    predicate: PRD
    oblique: TMP
    adpositional_phrase: PP WHPP
    adposition: IN POS
    noun_modifier: NP WHNP NAC NX
    possessor: PRP$ WP$
    determiner: DT PDT WDT
    adjective: ADJP WHADJP JJ JJR JJS
    number: QP CD
    compound: NML NN NNS NNP NNPS
    noun_clause: RRC
    clause: S SBAR SBARQ SINV SQ VP
    adverb: ADVP WHADVP RB RBR RBS
    auxiliary: MD
    marker: TO
    particle: PRT RP
    coordinator: CC CONJP
    punctuation: ", . : `` '' -LRB- -RRB- HYPH NFP"
    other: FRAG INTJ LST PRN UCP X EDITED META
  head_rules:
    ADJP: r JJ JJR JJS ADJP VBN VBG; r NN NNS QP CD; r
    ADVP: r RB RBR RBS ADVP; r JJ JJR IN; r
    CONJP: r CC; r RB IN; r
    FRAG: l VP S; l NP; l
    INTJ: l
    LST: r LS; r
    NAC: l NN NNS NNP NNPS NP NAC; l
    NML: r NN NNS NNP NNPS; l NML NP; r
    NP: r NN NNS NNP NNPS NX; l NP NML; r PRP $ CD QP; r JJ JJR JJS ADJP; r
    NX: r NN NNS NNP NNPS; l NX; r
    PP: l IN TO; l VBG VBN RP; l PP; l
    PRN: l S SINV VP; l
    PRT: r RP; r
    QP: r $; r CD; r
    RRC: l VP; l NP ADJP PP; l
    S: l VP; l S SINV SQ SBARQ; l ADJP UCP; r NP; l
    SBAR: l S SQ SINV; l SBAR FRAG; l
    SBARQ: l SQ; l S SINV SBARQ FRAG; l
    SINV: l VBZ VBD VBP VB MD; l VP; l S SINV; l
    SQ: l VBZ VBD VBP VB MD; l VP; l SQ; l
    UCP: l
    VP: l VBD VBN MD VBZ VB VBG VBP; l VP; l ADJP NP; l
    WHADJP: r JJ ADJP; r
    WHADVP: r WRB; r
    WHNP: r NN NNS NNP NNPS; l WHNP NP; l WDT WP WP$; r
    WHPP: l IN TO; l

# The head rules are those of Han (2014), table B.1.
penn_chinese:
  adpositions_head: true
  compound: NN
  tagset: penn_chinese
  roles:
    subject: SBJ
    object: OBJ
    indirect_object: IO
    predicate: PRD
    oblique: TMP TPC EXT
    adpositional_phrase: PP LCP WHPP
    noun_modifier: NP WHNP
    possessor: DNP
    determiner: DP DT
    adjective: ADJP JJ
    number: QP CLP CD OD M
    compound: NN NR NT VCD VCP VNV VPT VRD VSB
    apposition: APP
    clause: IP CP VP
    adverb: ADVP DVP AD
    auxiliary: AS SB MSP
    marker: DEC DEG DER DEV SP CS
    coordinator: CC
    punctuation: PU
    other: FRAG INTJ LST PRN UCP FLR INC DFL
  head_rules:
    ADJP: r ADJP JJ; r AD NN CS; r
    ADVP: r ADVP AD; r
    CLP: r CLP M; r
    CP: r DEC SP; l ADVP CS; r CP IP; r
    DFL: r
    DNP: r DNP DEG; r DEC; r
    DP: l DP DT; l
    DVP: r DVP DEV; r
    FLR: r
    FRAG: r VV NR NN; r
    INC: r VV NR NN; r
    INTJ: r INTJ IJ; r
    IP: r IP VP; r VV; r
    LCP: r LCP LC; r
    LST: l LST CD OD; l
    NP: r NP NN NT NR QP; r
    PP: l PP P; l
    PRN: r NP IP VP NT NR NN; r
    QP: r QP CLP CD OD; r
    UCP: r
    VCD: r VCD VV VA VC VE; r
    VCP: r VCP VV VA VC VE; r
    VNV: r VNV VV VA VC VE; r
    VP: l VP VA VC VE VV BA LB VCD VSB VRD VNV VCP; l
    VPT: r VNV VV VA VC VE; r
    VRD: r VRD VV VA VC VE; r
    VSB: r VSB VV VA VC VE; r
    WHNP: r WHNP NP NN NT NR QP; r
    WHPP: l WHPP PP P; l
