"""The audit: a finished model's meshes against its inputs, with code that shares nothing with the fit.

`checks.audit` runs everything. `holes` and `picks` drill the data again, `solids` and `order` look for impossible
geometry, and `extrapolation` measures how far the model strays from its data.
"""
