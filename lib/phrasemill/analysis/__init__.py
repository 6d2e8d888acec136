"""The papers' tables and measures, computed on a workspace (`phrasemill analyze`)."""
