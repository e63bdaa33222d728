"""Keeping problems and solutions, and opening those that a release kept."""
