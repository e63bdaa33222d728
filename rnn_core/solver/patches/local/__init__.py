"""One patch alone: its functions, and its equation solved without its neighbours."""
