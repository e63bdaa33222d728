"""RNN-Patches on an interval: a row of patches if it is steady, and over time one row after another."""
