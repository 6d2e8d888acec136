"""Parse trees, their label schemes, and the parsers and treebank files that produce them."""
