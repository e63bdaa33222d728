"""Quantities such as `12 mm` in typed text, and the plain numbers that they stand for. Pint knows the units.

A problem never holds a unit. Its numbers are in SI units, with temperatures in °C.
"""
