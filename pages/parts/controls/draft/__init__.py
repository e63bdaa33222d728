"""A problem as its controls hold it: pieces of text, which need not be valid, to and from a record.

Nothing here reads a formula or calls Streamlit. The pieces that are not in use stay, so nothing typed is lost.
"""
