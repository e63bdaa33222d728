"""Benchmarks. Run each as a module from the top of the repository, such as `python -m benchmarks.race`."""
