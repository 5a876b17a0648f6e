"""Graben: faulted geological modelling."""
