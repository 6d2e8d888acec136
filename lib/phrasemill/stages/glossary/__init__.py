"""The stage that builds the glossary, by either of its two methods."""
