"""Plurigaussian simulation of boreholes."""
