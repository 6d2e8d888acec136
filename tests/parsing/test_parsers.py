import json

import pytest

from phrasemill.errors import UserError
from phrasemill.syntax.models import find_model
from phrasemill.syntax.parser_input import parser_words
from phrasemill.syntax.parsers import Parser, load_parser
from phrasemill.syntax.treebanks import read_tree_file, trees_from_text
from phrasemill.workspace.sections.parsing import ParsingSettings


def test_a_failing_sentence_does_not_affect_its_batch():
    def backend(batch, arcs):
        if ["bad"] in batch:
            raise ValueError("no\nway")
        return [trees_from_text(f"(NP (NNS {tokens[0]}))")[0] for tokens in batch]

    results = Parser(backend).attempt([["a"], ["bad"], [], ["x"] * 4, ["b"]], max_tokens=3)
    assert results[1:4] == ["failed: ValueError: no way", "empty", "too_long"]
    assert (results[0].tokens, results[4].tokens) == (["a"], ["b"])


def test_the_parser_gets_tokens_in_treebank_form():
    tokens = ["I", "don", "&apos;t", "co", "@-@", "own", "R&amp;D"]
    assert parser_words(tokens, "en") == ["I", "do", "n't", "co", "-", "own", "R&D"]


@pytest.mark.parametrize(
    ("model", "treebank", "scheme", "min_tag_accuracy", "min_head_accuracy"),
    [
        ("de_ud_small", "de_pud", "ud", 0.85, 0.72),
        ("zh_ud_small", "zh_gsdsimp", "ud", 0.8, 0.6),
        ("en_core_web_sm", "en_pud", "clearnlp", 0.9, 0.5),  # gold heads are of another scheme
    ],
)
def test_real_pipelines(shared, model, treebank, scheme, min_tag_accuracy, min_head_accuracy):
    gold = list(read_tree_file(shared / f"data/treebanks/{treebank}.conllu.gz"))[:100]
    parser = load_parser(shared / "models" / model)
    trees = parser.parse([tree.tokens for tree in gold])

    def agreement(name):
        pairs = (
            zip(getattr(a, name), getattr(b, name), strict=True)
            for a, b in zip(gold, trees, strict=True)
        )
        same = [x == y for words in pairs for x, y in words]
        return sum(same) / len(same)

    assert trees[0].scheme.name == scheme
    assert agreement("tokens") == 1
    assert agreement("pos") > min_tag_accuracy
    assert agreement("heads") > min_head_accuracy
    assert parser.tag([gold[0].tokens])[0].tags == trees[0].tags
    assert load_parser(shared / "models" / model) is parser


def test_a_line_of_two_sentences_has_two_roots(shared):
    tokens = ["I", "don", "'t", "drive", ".", "The", "buses", "run", "."]
    [tree] = load_parser(shared / "models/en_core_web_sm").parse([tokens])
    assert (tree.tokens, tree.roots) == (tokens, [3, 7])
    assert (tree.lemmas[6], tree.feature(6, "Number"), tree.roles[2]) == ("bus", "Plur", "negation")


def describe_pipeline(folder, labels):
    folder.mkdir(parents=True)
    (folder / "config.cfg").write_text("")
    (folder / "meta.json").write_text(json.dumps({"lang": "de", "labels": {"parser": labels}}))
    return str(folder)


def test_an_installed_package_is_found_by_its_name(tmp_path, monkeypatch):
    folder = describe_pipeline(tmp_path / "de_tiny/de_tiny-1.0", ["ROOT", "sb", "nk"])
    (tmp_path / "de_tiny/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    setting = ParsingSettings(source_parser="de_tiny").source_parser
    assert find_model(setting) == ("spacy", folder, "de")


def test_unusable_parsers_are_refused(tmp_path, examples):
    for setting, message in {
        "de_no_such_model": "python -m spacy download de_no_such_model",
        tmp_path / "missing": "no such parser",
        examples: "not a spaCy pipeline",
        examples / "train.de.conllu.gz": "cannot parse new text",
        describe_pipeline(tmp_path / "a/1", []): "no trained `parser`",
        describe_pipeline(tmp_path / "b/1", ["SBV", "VOB"]): "no known scheme",
        describe_pipeline(tmp_path / "c/1", ["sb"]): "does not load",
    }.items():
        with pytest.raises(UserError, match=message):
            load_parser(setting)


@pytest.fixture
def stanza_folder(tmp_path, monkeypatch):
    """Resources for a real Stanza pipeline, with two rules in place of the trained networks."""
    pytest.importorskip("stanza")
    from stanza.pipeline.processor import ProcessorVariant, register_processor_variant

    class Rule(ProcessorVariant):
        OVERRIDE = True

        def __init__(self, config):
            pass

        def process(self, document):
            for sentence in document.sentences:
                for word in sentence.words:
                    self.annotate(word)
            return document

    @register_processor_variant("pos", "rule")
    class Tagger(Rule):
        def annotate(self, word):
            word.upos = "NOUN" if word.text.istitle() else "ADP"

    @register_processor_variant("depparse", "rule")
    class Chain(Rule):
        def annotate(self, word):
            word.head, word.deprel = word.id - 1, "nmod"

    package = {
        "tokenize": "none",
        "mwt": "none",
        "pos": "rule",
        "lemma": "identity",
        "depparse": "rule",
    }
    resources = {"de": {"packages": {"default": package}}, "german": {"alias": "de"}}
    (tmp_path / "resources.json").write_text(json.dumps(resources))
    (tmp_path / "de").mkdir()
    monkeypatch.setenv("STANZA_RESOURCES_DIR", str(tmp_path))


def test_a_stanza_pipeline_keeps_our_tokens(stanza_folder):
    parser, sentences = load_parser("stanza:german"), [["Bus", "zum", "Zoo", "."], ["Halt"]]
    first, second = parser.parse(sentences)
    assert [first.tokens, second.tokens] == sentences
    assert (first.heads, first.pos[:2], first.lemmas[0]) == ([-1, 0, 1, 2], ["NOUN", "ADP"], "Bus")
    assert first.labels == ["root", "nmod", "nmod", "nmod"]
    assert parser.tag(sentences)[0].roots == [0, 1, 2, 3]
    with pytest.raises(UserError, match=r"stanza.download\('fr'\)"):
        load_parser("stanza:fr")


def test_stanzas_multi_word_tokens_are_joined():
    stanza = pytest.importorskip("stanza")
    from phrasemill.syntax.stanza_parser import from_stanza

    words = [
        {"id": (1, 2), "text": "zum"},
        {"id": 1, "text": "zu", "upos": "ADP", "xpos": "APPR", "head": 3, "deprel": "case"},
        {"id": 2, "text": "dem", "upos": "DET", "xpos": "ART", "head": 3, "deprel": "det"},
        {"id": 3, "text": "Zoo", "upos": "NOUN", "feats": "Case=Dat", "head": 0, "deprel": "root"},
    ]
    tree = from_stanza(stanza.Document([words]).sentences[0], ["zum", "Zoo"])
    assert (tree.heads, tree.tags, tree.morphology) == ([1, -1], ["APPRART", ""], ["", "Case=Dat"])
