"""The entry point. Every run of Graben imports it, so it names its plugins and does not import them."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_contract() -> int:
    return 1


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("trend", "listric", "graben_vendor_example.listric:Listric"),
        Registration("interpolator", "inverse-distance", "graben_vendor_example.inverse_distance:InverseDistance"),
        # Graben has a seed filter of this name. Without `replaces`, using it would be an error that names both.
        Registration("seed-filter", "none", "graben_vendor_example.within_reach:WithinReach", replaces=True),
    ]
