"""Where the patches lie: the domain cut into cells."""
