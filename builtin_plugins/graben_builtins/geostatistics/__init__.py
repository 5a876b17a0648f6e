"""Variograms, kriging systems and Gaussian simulation, once for all built-in plugins."""
