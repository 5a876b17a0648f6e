"""Projects that Graben generates, to try it on."""
