"""Writing a new package of plugins."""

from graben.scaffolding.package import write_package

__all__ = ["write_package"]
