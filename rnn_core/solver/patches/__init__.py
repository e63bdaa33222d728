"""RNN-Patches: a tree of small randomized networks, joined by least squares. docs/patches.md gives the method."""
