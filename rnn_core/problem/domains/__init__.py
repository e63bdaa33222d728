from rnn_core.problem.domains.domain import TEST_SIDE, Disk, Domain, Polygon, Rectangle

__all__ = ["TEST_SIDE", "Disk", "Domain", "Polygon", "Rectangle"]
