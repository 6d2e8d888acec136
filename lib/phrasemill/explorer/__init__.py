"""The web application behind `phrasemill serve`.

Each view has a module that answers from the tables, with a pydantic model. `api.py` returns that
answer as JSON, and `pages.py` shows it with the template of the same name.
"""
