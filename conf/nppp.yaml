# Translate noun phrases and prepositional phrases by a subsystem with a reranker (Koehn 2003).
#
#   phrasemill build work --source train.de --target train.en --config conf/nppp.yaml \
#       --dev-source dev.de --dev-target dev.en \
#       --source-parser GERMAN_PIPELINE --target-parser en_core_web_sm
#   phrasemill translate work < new.de
#
# `phrasemill translate work --nppp --nbest 10` shows what it makes of single NP/PPs.
subsystem:
  enabled: true
  # For German, Dutch and Swedish.
  split_compounds: true
  # syntax parses the best candidates of each NP/PP, which takes most of the time.
  features: [ngrams, starts, syntax]
  # best and distribution bar the sentence decoder from NP/PPs; multi_path lets it choose.
  integration: multi_path

# The more target-language text the feature ngrams has, the more it helps.
# rerank:
#   monolingual: [news.en.gz]
#   counts: [web1t/data]
