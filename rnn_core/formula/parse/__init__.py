"""Text to a tree. The text is parsed, and never executed.

characters      pasted text to plain characters, without its label
tokens, words   those to tokens; `words` says what a word means, and `hints` what to tell a user if nothing
brackets        pairs of brackets, and bars for an absolute value
parser          the grammar. It hands products without a sign to `juxtaposition`, and functions to `calls`
reading         the entry point: a cached parse, whose errors name the formula's role
"""
