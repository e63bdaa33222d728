"""The plane: edges, the shapes that they bound, and how shapes are cut and integrated over."""
