"""Look-ups in a workspace's tables (`phrasemill query`), without Spark."""
