# Chinese to Japanese, with each verb moved behind its object first; see docs/preordering.md.
#
#   phrasemill build work --source train.zh --target train.ja --config conf/zh-ja.yaml \
#       --dev-source dev.zh --dev-target dev.ja --source-parser CHINESE_PIPELINE
#   phrasemill translate work < new.zh
#
# The segmenters need `pip install 'phrasemill[zh,ja]'`.
input:
  langs: [zh, ja]
preorder:
  enabled: true
  # `phrasemill analyze tau work --method hfc --method dpc` shows which suits your parser.
  method: dpc
  # Seed words after subjects and objects, for は, が and を to align to.
  particles: true
