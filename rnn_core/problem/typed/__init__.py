"""Equations and conditions that were typed with an = in them, and how they are recognised as the named ones."""
