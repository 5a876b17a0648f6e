"""The plugins that ship with Graben. They use `graben_interfaces` alone, as any other plugin does."""
