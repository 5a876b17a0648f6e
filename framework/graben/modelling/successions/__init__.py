"""Units between faulted surfaces: from logs or horizons to closed solids and their volumes."""
