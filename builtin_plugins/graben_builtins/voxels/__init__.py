"""What the built-in simulators share."""
