"""The experiments of Zhou and Sheng, arXiv:2407.18457: `tables`, the figures as `presets`, and `claims`."""
