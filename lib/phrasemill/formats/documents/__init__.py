"""Readers of running text in documents: one paragraph after another, without the markup."""
