"""Keeping problems and solutions. docs/storage.md describes the format.

`records` turns them into plain values and back. `files` writes such a record into an `archive`, and `pickles` into a
pickle. `migration` opens the pickles of the releases that had no records.
"""
