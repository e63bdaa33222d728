"""The searches that `tune` chooses between."""
