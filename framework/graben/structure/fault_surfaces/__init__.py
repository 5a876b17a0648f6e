"""Faults as surfaces in space, whatever form they were given in, and the side of each that a point is on."""
