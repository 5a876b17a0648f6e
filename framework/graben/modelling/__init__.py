"""From observations to fitted horizons, successions and voxel realizations."""
