"""Finding plugins and making them from a name and options."""
