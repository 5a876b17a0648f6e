"""The stages of a build, a check and a validation, in order."""
