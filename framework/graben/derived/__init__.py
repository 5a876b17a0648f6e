"""Contours and cross-sections of any meshes."""
