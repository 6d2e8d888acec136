# The models that help, together. It needs a dev set, and no parser.
#
#   phrasemill build work --source train.de --target train.en --config conf/best.yaml \
#       --dev-source dev.de --dev-target dev.en
#
# For a source language without compounds, add --set compounds.enabled=false.
compounds:
  enabled: true
  method: parallel
phrases:
  smoothing: kneser-ney
osm:
  enabled: true
word_classes:
  classes: 200
class_lm:
  enabled: true
sdwl:
  features: [context]
rerank:
  enabled: true
  features: [sdwl, consensus]
