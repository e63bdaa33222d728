"""The paper's three methods, each of which fits one network to the whole domain."""
