"""The one place that reads entry points."""

from __future__ import annotations

from collections.abc import Callable


def installed_packages() -> list[tuple[str, Callable[[], object]]]:
    """For each entry point of the group `graben.plugins`: its distribution's name and how to import it."""
    import entrypoints

    found = {
        (point.distro.name if point.distro else point.module_name, point.name): point.load
        for point in reversed(entrypoints.get_group_all("graben.plugins"))
    }
    return [(distribution, found[distribution, name]) for distribution, name in sorted(found)]
