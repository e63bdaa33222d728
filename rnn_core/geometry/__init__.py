"""The plane, without any equation. Each part builds on those before it.

edges/          points, and the one model of an edge, with a file for each kind
arrangement     edges, cut wherever they meet
outlines        closed chains of edges: which points they enclose, and how much area
cutting         regions, split along vertical and horizontal lines
locating        the region that holds a point
trapezoids      a region as images of the unit square
gauss           Gauss rules on an interval and on a region
quadrature      adaptive integrals of a formula
shapes/         the domains that users state
triangulation   meshes for other programs
"""
