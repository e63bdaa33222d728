"""Singular functions in closed form, which smooth neurons cannot fit: those of corners, holes and point loads."""
