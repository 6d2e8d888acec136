"""Tokenising, truecasing and joining by Moses' rules: `text.tokenizer=moses`."""
