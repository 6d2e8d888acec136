"""Word classes, learned from plain text as GIZA++'s `mkcls` learns them."""
