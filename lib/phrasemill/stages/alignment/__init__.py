"""Word alignment: training the model, and linking the corpus with it."""
