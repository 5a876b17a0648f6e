"""The structural model: faults in space, successions of surfaces fitted together, and the units between them.

`column` says what is modelled, `structural` fits it, and `meshing` makes solids and sheets of the fit.
"""
