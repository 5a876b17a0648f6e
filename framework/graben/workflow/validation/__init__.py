"""The stages of `graben validate` and `graben compare`."""
