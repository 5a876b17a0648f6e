"""What is asked of a fault type."""

from __future__ import annotations

from unittest import SkipTest

import numpy as np
import shapely

from graben.core.observations import FaultLine
from graben.structure.faults import build_network, resolve_fault_types
from graben.structure.faults.types import type_defaults
from graben.testing import trends
from graben.testing.candidate import NAME, Candidate, Rule, expect
from graben_interfaces import FaultType, Monitor, TrendFunction

_ATTRIBUTES = ("sense", "dip", "trend", "trend_options", "epsilon")


def rules(plugin: type[FaultType]) -> list[Rule]:
    return [has_valid_defaults, has_no_idle_defaults, gives_a_fault_its_sense_and_dip, names_a_sound_trend]


def has_valid_defaults(candidate: Candidate) -> None:
    """`sense` is normal, reverse or vertical, `dip` is above 0 and at most 90 degrees, and `epsilon` is positive."""
    type_defaults(candidate.plugin, NAME)


def has_no_idle_defaults(candidate: Candidate) -> None:
    """Graben reads only sense, dip, trend, trend_options and epsilon. Options that a project may change belong to
    the trend function."""
    plugin = candidate.plugin
    public = {name: getattr(plugin, name) for name in dir(plugin) if not name.startswith("_")}
    unread = [name for name, value in public.items() if not callable(value) and name not in {"kind", *_ATTRIBUTES}]
    expect(not unread, f"Nothing reads its {', '.join(unread)}.")
    expect(not plugin.Options.model_fields, "It has options, which no project can set.")
    expect(plugin.trend or not plugin.trend_options, "It has trend_options, but no trend.")


def gives_a_fault_its_sense_and_dip(candidate: Candidate) -> None:
    """A trace with a throw becomes a gap if the type is normal, and an overlap if it is reverse, as wide as the dip
    implies. So a vertical type has no other dip than 90 degrees."""
    throw, plugin = 10.0, candidate.plugin
    trace = FaultLine("F", np.array([[500.0, 200], [500, 800]]), NAME, throw=throw, dip_direction=90)
    lines, settings = resolve_fault_types([trace], {}, candidate.registry)
    (fault,) = build_network(lines, settings, shapely.box(0, 0, 1000, 1000), 50.0, None, Monitor())
    heave = throw / np.tan(np.radians(plugin.dip or 90))
    seen = f"A {fault.kind} fault with {throw:g} m of throw gets {fault.heave.max():.1f} m of heave, not {heave:.1f}."
    expect(fault.kind == plugin.sense and abs(fault.heave.max() - heave) < 0.01 * (1 + heave), seen)


def names_a_sound_trend(candidate: Candidate) -> None:
    """`trend` is the name of an installed trend function, which takes the `trend_options` and keeps its own
    contract with them."""
    plugin, registry = candidate.plugin, candidate.registry
    if plugin.trend is None:
        raise SkipTest("It has no trend.")
    trend = type(registry.create(TrendFunction, plugin.trend, plugin.trend_options))
    registry.register(NAME, trend, replaces=True)
    for rule in trends.rules(trend):
        rule(Candidate(trend, plugin.trend_options, registry, ()))
