"""Reading what a voxel model is made from."""
