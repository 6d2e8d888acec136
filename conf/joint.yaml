# Phrases from the joint model of Marcu and Wong (2002), with its distortion; see docs/joint.md.
#
#   phrasemill build work --config conf/joint.yaml --dev-source dev.de --dev-target dev.en
joint:
  enabled: true
phrases:
  max_length: 4
