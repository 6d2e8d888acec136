# Chinese, in both scripts. docs/nppp.md describes the entries.
not_nouns: 今天 昨天 明天 现在 現在 目前
