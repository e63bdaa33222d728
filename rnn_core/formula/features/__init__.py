"""Where a formula is not smooth, or changes too quickly for samples to see. It is all read from the formula's tree.

    singularities   poles, kinks and jumps inside a domain, so that a problem can be refused
    switches        the lines and circles across which it jumps or kinks, so that a mesh can follow them
    branches        the smooth formula that it equals between those
    breaks          where it jumps or kinks along an edge
    peaks           narrow peaks, fronts and tips, so that a solver can refine there

`level_sets`, `conics`, `grid_zeros` and `roots` find the zeros that those need.
"""
