import pytest

from nppp.notation import bracketed, tree
from phrasemill.errors import UserError
from phrasemill.loaders.nppp import read_rules
from phrasemill.nppp.detection import NpppDetector
from phrasemill.nppp.language import load_language_rules

# The four examples of Koehn (2003), 1.3, with his brackets. The trees are model-written.
EXAMPLES = {
    "[The Bush administration] has decided to renounce formally [any involvement in a treaty for "
    "an international criminal court] and is expected to declare that [the signing of the document "
    "by the Clinton administration] is no longer valid , [government officials] said today .": """
    (S (S (NP (DT The) (NNP Bush) (NN administration))
      (VP (VP (VBZ has) (VP (VBN decided) (S (VP (TO to) (VP (VB renounce) (ADVP (RB formally))
        (NP (NP (DT any) (NN involvement)) (PP (IN in) (NP (NP (DT a) (NN treaty))
          (PP (IN for) (NP (DT an) (JJ international) (JJ criminal) (NN court)))))))))))
      (CC and) (VP (VBZ is) (VP (VBN expected) (S (VP (TO to) (VP (VB declare) (SBAR (IN that)
        (S (NP (NP (DT the) (NN signing)) (PP (IN of) (NP (DT the) (NN document)))
          (PP (IN by) (NP (DT the) (NNP Clinton) (NN administration))))
        (VP (VBZ is) (ADVP (RB no) (RBR longer)) (ADJP (JJ valid))))))))))))
      (, ,) (NP (NN government) (NNS officials)) (VP (VBD said) (NP (NN today))) (. .))""",
    "`` We think it was [a mistake] to have signed it , '' [an administration official] said .": """
    (S (`` ``) (S (NP (PRP We)) (VP (VBP think) (SBAR (S (NP (PRP it)) (VP (VBD was)
      (NP (DT a) (NN mistake)) (S (VP (TO to) (VP (VB have) (VP (VBN signed) (NP (PRP it)))))))))))
      (, ,) ('' '') (NP (DT an) (NN administration) (NN official)) (VP (VBD said)) (. .))""",
    "[In addition] , [other officials] said , [the United States] will simultaneously assert that "
    "it will not be bound [by the Vienna Convention on the Law of Treaties] , [a 1969 pact] that "
    "outlines [the obligations of nations] to obey [other international treaties] .": """
    (S (PP (IN In) (NP (NN addition)))
      (PRN (, ,) (S (NP (JJ other) (NNS officials)) (VP (VBD said))) (, ,))
      (NP (DT the) (NNP United) (NNPS States))
      (VP (MD will) (ADVP (RB simultaneously)) (VP (VB assert) (SBAR (IN that) (S (NP (PRP it))
        (VP (MD will) (RB not) (VP (VB be) (VP (VBN bound) (PP (IN by)
          (NP (NP (NP (DT the) (NNP Vienna) (NNP Convention))
            (PP (IN on) (NP (NP (DT the) (NNP Law)) (PP (IN of) (NP (NNPS Treaties))))))
          (, ,) (NP (NP (DT a) (CD 1969) (NN pact)) (SBAR (WHNP (WDT that)) (S (VP (VBZ outlines)
            (NP (NP (DT the) (NNS obligations)) (PP (IN of) (NP (NNS nations)))
              (S (VP (TO to) (VP (VB obey)
                (NP (JJ other) (JJ international) (NNS treaties))))))))))))))))))) (. .))""",
    "[The permanent tribunal] is designed to prosecute [individuals] [for genocide , crimes "
    "against humanity and other war crimes] .": """
    (S (NP (DT The) (JJ permanent) (NN tribunal)) (VP (VBZ is) (VP (VBN designed)
      (S (VP (TO to) (VP (VB prosecute) (NP (NNS individuals)) (PP (IN for) (NP (NP (NN genocide))
        (, ,) (NP (NP (NNS crimes)) (PP (IN against) (NP (NN humanity))))
        (CC and) (NP (JJ other) (NN war) (NNS crimes))))))))) (. .))""",
}


@pytest.mark.parametrize("expected", EXAMPLES, ids=lambda text: text[:16])
def test_the_examples_of_the_definition(expected):
    assert bracketed(tree(EXAMPLES[expected])) == expected


SCHEMES = [
    (
        "ud",
        "Today/NOUN/5/obl it/PRON/5/nsubj is/AUX/5/cop a/DET/5/det pact/NOUN/0/root "
        "of/ADP/7/case nations/NOUN/5/nmod that/PRON/9/nsubj binds/VERB/5/acl:relcl "
        "states/NOUN/9/obj",
        "Today it is [a pact of nations] that binds [states]",
    ),
    (  # a copula after its predicate, and an adjunct of the clause right before it
        "ud",
        "weil/SCONJ/6/mark Anna/PROPN/6/nsubj in/ADP/4/case Bonn/PROPN/6/obl eine/DET/6/det "
        "Ärztin/NOUN/0/root ist/AUX/6/cop",
        "weil [Anna] [in Bonn] [eine Ärztin] ist",
    ),
    (  # a crossing arc
        "ud",
        "A/DET/2/det hearing/NOUN/4/nsubj is/AUX/4/aux scheduled/VERB/0/root on/ADP/7/case "
        "the/DET/7/det issue/NOUN/2/nmod",
        "[A hearing] is scheduled [on the issue]",
    ),
    (  # an arc that crosses another phrase and no verb
        "ud",
        "sah/VERB/0/root Bilder/NOUN/1/obj Anna/PROPN/1/nsubj von/ADP/5/case Rom/PROPN/2/nmod",
        "sah [Bilder] [Anna] [von Rom]",
    ),
    (
        "ud",
        "finds/VERB/0/root it/PRON/1/obj good/ADJ/1/xcomp for/ADP/5/case trade/NOUN/3/obl",
        "finds it good [for trade]",
    ),
    (
        "clearnlp",
        "One/NUM/4/nsubj of/ADP/1/prep members/NOUN/2/pobj has/VERB/0/root a/DET/6/det "
        "policy/NOUN/4/dobj of/ADP/6/prep voting/VERB/7/pcomp for/ADP/8/prep laws/NOUN/9/pobj "
        "that/PRON/12/nsubj help/VERB/10/relcl",
        "[One of members] has [a policy] of voting [for laws] that help",
    ),
    (
        "tiger",
        "Der/DET/2/nk Bericht/NOUN/5/sb des/DET/4/nk Rates/NOUN/2/ag ist/AUX/0/ROOT in/ADP/5/mo "
        "Bonn/PROPN/6/nk und/CCONJ/7/cd Rom/PROPN/8/cj ein/DET/11/nk Thema/NOUN/5/pd "
        ",/PUNCT/11/punct das/PRON/14/sb bleibt/VERB/11/rc",
        "[Der Bericht des Rates] ist [in Bonn und Rom] [ein Thema] , das bleibt",
    ),
    (
        "spacy_chinese",
        "中国/PROPN/3/nmod:assmod 的/PART/1/case 首都/NOUN/5/nsubj 是/VERB/5/cop 北京/PROPN/0/ROOT",
        "[中国 的 首都] 是 [北京]",
    ),
    (
        "penn_chinese",
        "(IP (NP (DNP (NP (NR 中国)) (DEG 的)) (NP (NN 学生))) (VP (PP (P 在) (LCP (NP (NN 学校)) "
        "(LC 里))) (VP (VV 学习) (NP (CP (IP (VP (VA 难))) (DEC 的)) (NP (NN 课程))))) (PU 。))",
        "[中国 的 学生] [在 学校 里] 学习 难 的 [课程] 。",
    ),
]


@pytest.mark.parametrize(("scheme", "text", "expected"), SCHEMES)
def test_every_scheme_gives_the_phrases_of_a_phrase_structure_tree(scheme, text, expected):
    parsed = tree(text, scheme)
    assert parsed.scheme.name == scheme
    assert bracketed(parsed) == expected


# The cases of 3.2.2: the switch, the language, the tree, and the phrases without and with the step.
STEPS = [
    (
        "repair_parses",
        "de",
        "Herr/NOUN/4/vocative Kollege/NOUN/4/obj Smith/PROPN/4/nsubj spricht/VERB/0/root",
        "[Herr] [Kollege] [Smith] spricht",
        "[Herr Kollege Smith] spricht",
    ),
    (
        "harmonize_nouns",
        "en",
        "Nothing/NOUN/2/nsubj changes/VERB/0/root prices/NOUN/2/obj today/NOUN/2/obl",
        "[Nothing] changes [prices] [today]",
        "Nothing changes [prices] today",
    ),
    (
        "harmonize_nouns",
        "de",
        "Wo/NOUN/2/obl kauft/VERB/0/root man/PRON/2/nsubj Brot/NOUN/2/obj",
        "[Wo] kauft man [Brot]",
        "Wo kauft man [Brot]",
    ),
    (
        "strip_adverbs",
        "en",
        "He/PRON/2/nsubj addressed/VERB/0/root specifically/ADV/5/advmod this/DET/5/det "
        "issue/NOUN/2/obj with/ADP/9/case very/ADV/8/advmod great/ADJ/9/amod care/NOUN/2/obl",
        "He addressed [specifically this issue] [with very great care]",
        "He addressed specifically [this issue] [with very great care]",
    ),
    (
        "strip_adverbs",
        "de",
        "Es/PRON/2/nsubj geht/VERB/0/root ihm/PRON/2/iobj genau/ADJ/7/advmod um/ADP/7/case "
        "diesen/DET/7/det Punkt/NOUN/2/obl",
        "Es geht ihm [genau um diesen Punkt]",
        "Es geht ihm genau [um diesen Punkt]",
    ),
    (
        "verbal_adjectives",
        "de",
        "Die/DET/5/det am/ADP/3/case Donnerstag/NOUN/4/obl unterbrochene/ADJ/5/amod "
        "Sitzung/NOUN/7/nsubj ist/AUX/7/aux wiederaufgenommen/VERB/0/root",
        "[Die am Donnerstag unterbrochene Sitzung] ist wiederaufgenommen",
        "Die [am Donnerstag] unterbrochene [Sitzung] ist wiederaufgenommen",
    ),
    (
        "verbal_adjectives",
        "de",
        "Der/DET/5/det von/ADP/3/case mir/PRON/4/obl gegessene/ADJ/5/amod Kuchen/NOUN/7/nsubj "
        "ist/AUX/7/cop lecker/ADJ/0/root",
        "[Der von mir gegessene Kuchen] ist lecker",
        "Der von mir gegessene [Kuchen] ist lecker",
    ),
    (
        "verbal_adjectives",
        "de",
        "Der/DET/5/det von/ADP/3/case mir/PRON/5/nmod gegessene/ADJ/5/amod Kuchen/NOUN/0/root",
        "[Der von mir gegessene Kuchen]",
        "Der von mir gegessene [Kuchen]",
    ),
    (
        "verbal_adjectives",
        "de",
        "Der/DET/3/det gegessene/ADJ/3/amod Kuchen/NOUN/0/root",
        "[Der gegessene Kuchen]",
        "[Der gegessene Kuchen]",
    ),
    (
        "verbal_adjectives",
        "en",
        "the/DET/3/det proposed/VERB/3/amod law/NOUN/0/root",
        "the proposed [law]",
        "[the proposed law]",
    ),
    (
        "strip_punctuation",
        "en",
        "sold/VERB/0/root ,/PUNCT/3/punct tea/NOUN/1/obj ,/PUNCT/5/punct milk/NOUN/3/conj "
        "./PUNCT/5/punct",
        "sold [, tea , milk .]",
        "sold , [tea , milk] .",
    ),
    (
        "strip_punctuation",
        "en",
        "the/DET/2/det Bank/NOUN/0/root (/PUNCT/4/punct ECB/PROPN/2/appos )/PUNCT/4/punct",
        "[the Bank ( ECB )]",
        "[the Bank] ( [ECB] )",
    ),
]


@pytest.mark.parametrize(("switch", "language", "text", "without", "cleaned"), STEPS)
def test_each_cleaning_step_and_its_switch(switch, language, text, without, cleaned):
    assert bracketed(tree(text), language, **{switch: False}) == without
    assert bracketed(tree(text), language) == cleaned


def test_case_sensitive_rules_skip_lowercased_text():
    text = "die/DET/2/det {}/NOUN/3/nsubj wachsen/NOUN/0/root"
    assert bracketed(tree(text.format("Kosten")), "de") == "[die Kosten] wachsen"
    assert bracketed(tree("die/DET/2/det kosten/NOUN/0/root"), "de") == "[die kosten]"


def test_sentences_without_a_tree_have_no_phrases():
    detector = NpppDetector(load_language_rules("en"))
    assert detector.spans([None, tree("tea/NOUN/0/root"), None]) == [[], [(0, 1)], []]
    assert detector.spans([]) == []


def test_user_rules_replace_only_the_entries_that_they_have(tmp_path):
    (tmp_path / "rules.yaml").write_text("not_nouns: [no, Tea]\nadverbs: on\n")
    language = read_rules("en-GB", str(tmp_path / "rules.yaml"))
    assert (language.not_nouns, language.adverbs) == (("no", "tea"), ("on",))
    assert language.attach == load_language_rules("en").attach != ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"not_noun: tea", "not_noun"),
        (b"verbal_adjective: '(ge'", "verbal_adjective"),
        (b"retag: [{tag: NN}]", "retag.0.tag"),
        (b"nouns: tea\n\tadverbs: x", "line 2"),
        (b"nouns: tea\nnouns: milk", "twice"),
    ],
)
def test_faulty_rules_name_the_file_and_the_cause(tmp_path, content, cause):
    (tmp_path / "rules.yaml").write_bytes(content)
    with pytest.raises(UserError, match=f"rules.yaml.*{cause}"):
        read_rules("en", str(tmp_path / "rules.yaml"))
