"""The plugin under test, and the assertions that the checks of all kinds share."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice, PluginChoice
from graben_interfaces import Floats, Plugin, format_number

Value = TypeVar("Value")

NAME = "under-test"


class ConformanceError(AssertionError):
    """A plugin breaks the contract. The message gives what was seen, then the rule."""


@dataclass(frozen=True)
class Candidate:
    """The plugin under test. The registry holds it as `NAME`, with its collaborators."""

    plugin: Any
    options: Mapping[str, Any]
    registry: Registry
    examples: tuple[Path, ...]

    def create(self) -> Any:
        return self.registry.create(self.plugin, NAME, own_options(self.plugin, self.options))


def project_keys(plugin: type[Plugin]) -> set[str]:
    """The keys of a plugin's table in a project file that Graben reads itself."""
    return set((InterpolatorChoice if plugin.kind == "interpolator" else PluginChoice).model_fields)


def own_options(plugin: type[Plugin], options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in project_keys(plugin)}


Rule: TypeAlias = Callable[[Candidate], None]
"""One check. Its docstring states the rule to the plugin's author."""


def expect(holds: object, seen: str) -> None:
    if not holds:
        raise ConformanceError(seen)


def expect_array(value: Any, shape: tuple[int, ...], source: str, kinds: str = "fiu") -> Any:
    """The value, if it is a finite array of this shape. `kinds` are NumPy's letters for the dtypes allowed."""
    expect(isinstance(value, np.ndarray), f"{source} gave a {type(value).__name__}, not a NumPy array.")
    expect(value.shape == shape, f"{source} gave the shape {value.shape}, not {shape}.")
    expect(value.dtype.kind in kinds, f"{source} gave the dtype {value.dtype}.")
    expect(np.isfinite(value).all(), f"{source} gave NaN or infinity in {np.sum(~np.isfinite(value))} places.")
    return value


def expect_close(found: Any, wanted: Any, tolerance: float, seen: str) -> None:
    """Fail if two arrays differ. `seen` is continued with the size of the difference."""
    expect(np.shape(found) == np.shape(wanted), f"{seen} in shape: {np.shape(found)} and {np.shape(wanted)}.")
    difference = np.abs(np.asarray(found, float) - np.asarray(wanted, float)).max(initial=0)
    expect(difference <= tolerance, f"{seen} by up to {format_number(difference)}.")


@contextmanager
def left_unchanged(**inputs: object) -> Iterator[None]:
    before = {name: _contents(value) for name, value in inputs.items()}
    yield
    for name, value in inputs.items():
        expect(_contents(value) == before[name], f"The {name} changed during the call.")


def _contents(value: Any) -> Any:
    """A copy that compares by value, NaN included."""
    if isinstance(value, np.ndarray):
        return value.shape, value.tolist() if value.dtype.kind == "T" else value.tobytes()
    if isinstance(value, list | tuple):
        return [_contents(entry) for entry in value]
    if isinstance(value, Mapping):
        return _contents(list(value.items()))
    if hasattr(value, "__dataclass_fields__"):
        return [_contents(getattr(value, name)) for name in value.__dataclass_fields__]
    return repr(value)


def shipped(value: Value) -> Value:
    """The value as a worker of a cluster would get it."""
    dumps = import_module("cloudpickle").dumps if find_spec("cloudpickle") else pickle.dumps
    try:
        return pickle.loads(dumps(value))
    except (pickle.PicklingError, AttributeError, TypeError, ValueError) as error:
        raise ConformanceError(f"The {type(value).__name__} does not pickle ({error}).") from None


def largest_jump(function: Callable[[Floats], Floats], starts: Floats, ends: Floats) -> tuple[float, Floats]:
    """The largest step of a function along straight stretches, and its place.

    Each stretch is halved again and again, keeping the half that changes more: a slope vanishes, and a step stays.
    """
    starts, ends = starts.copy(), ends.copy()
    first, last = function(starts).copy(), function(ends).copy()
    for _ in range(24):
        middles = (starts + ends) / 2
        values = function(middles)
        early = np.abs(values - first) > np.abs(last - values)
        ends[early], last[early] = middles[early], values[early]
        starts[~early], first[~early] = middles[~early], values[~early]
    worst = np.abs(last - first).argmax()
    return float(abs(last[worst] - first[worst])), starts[worst]
