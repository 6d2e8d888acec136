# For crawled text, where there is plenty and much of it is bad or repeated. The quality score
# judges lengths, copies, languages, numbers and coverage together, and learns from the corpus
# itself. Add --encoder for a second opinion on the doubtful pairs.
text:
  repair_mojibake: true
cleaning:
  filters:
    - markup
    - quality
    - duplicate
    - near_duplicate
    # - overlap       # with overlap_files: [test.de, test.en]
    # - perplexity    # with target_lm: english.arpa and max_perplexity
  min_length: 2
  max_length: 80
  min_quality: 0.7
