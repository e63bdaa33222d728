"""Where the patches lie: the domain cut into cells, and the points at which u may be singular."""
