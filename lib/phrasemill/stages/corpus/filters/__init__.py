"""The cleaning filters, one per module. `registry` lists them."""
