"""The draft: a problem as its boxes hold it, in pieces of text that need not be valid.

It is the one source of the other two forms. `writers.py` writes it as a record in plain numbers, from which the
`Problem` is built, and as a record of the typed text, which a link carries. Records are read by `problem/spelling`.

Nothing here calls Streamlit. The pieces that are not in use stay, so nothing typed is lost.
"""
