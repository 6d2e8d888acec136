# The word-based system of Koehn (2003): IBM Model 4 with a greedy decoder; see docs/ibm.md.
#
#   phrasemill build work --config conf/ibm4.yaml --dev-source dev.de --dev-target dev.en
ibm:
  enabled: true
decoder:
  table_limit: 10
