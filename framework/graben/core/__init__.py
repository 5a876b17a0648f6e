"""What every layer builds on: observations, geometry, the registry, executors and limits."""
