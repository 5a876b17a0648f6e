"""Boreholes as values: their paths, their logs and their passes through units."""
