"""Writing a new package of plugins."""

from graben.cli.scaffolding.package import write_package

__all__ = ["write_package"]
