"""A problem as it was stated, with the names of its parameters: read from text, written as text, and built."""
