"""The cleaning filters, a module each. `registry` lists them."""
