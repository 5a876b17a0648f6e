"""The project file: its schema, and loading it."""
