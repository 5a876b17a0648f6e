"""A surface that is fitted only when it is asked something that no earlier build asked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from graben.core.cache import Cache
from graben_interfaces import Floats, Monitor, Sites, Surface

Answer = TypeVar("Answer")


class RememberedSurface(Surface):
    """A plugin's surface cannot be stored, but its answers can, with the warnings that came with them.

    Parameters
    ----------
    fit
        Makes the real surface, which reports to the monitor that it is given.
    inputs
        A fingerprint of all that the fit depends on.

    Attributes
    ----------
    monitor
        Hears what the surface says while it answers.
    """

    def __init__(self, fit: Callable[[Monitor], Surface], inputs: str, cache: Cache) -> None:
        self._fit, self._inputs, self._cache = fit, inputs, cache
        self._surface: Surface | None = None
        self._heard = Monitor()
        self.monitor = Monitor()

    def __reduce__(self) -> tuple[Callable[[Surface], Surface], tuple[Surface]]:
        """Another process gets the real surface."""
        return _itself, (self.fitted(Monitor()),)

    def fitted(self, monitor: Monitor) -> Surface:
        """Return the real surface. If it has to be fitted now, the monitor gets the fit's warnings."""
        if self._surface is None:
            self._surface = self._fit(replace(self._heard, on_notice=monitor.on_notice))
            monitor.absorb(self._heard)
        return self._surface

    @property
    def predicts_in_tiles(self) -> bool:  # type: ignore[override]
        return self._answer("tiles", lambda surface: surface.predicts_in_tiles)

    def predict(self, sites: Sites) -> Floats:
        return self._answer(["predict", sites], lambda surface: surface.predict(sites))

    def variance(self, sites: Sites) -> Floats | None:
        return self._answer(["variance", sites], lambda surface: surface.variance(sites))

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        return self._answer(["holdout", groups], lambda surface: surface.holdout_errors(groups))

    def describe(self) -> Mapping[str, Any]:
        return self._answer("describe", lambda surface: surface.describe())

    def _answer(self, question: Any, ask: Callable[[Surface], Answer]) -> Answer:
        def work(monitor: Monitor) -> Answer:
            surface = self.fitted(Monitor(on_notice=monitor.on_notice))
            self._heard.warnings.clear()
            self._heard.counts.clear()
            answer = ask(surface)
            monitor.absorb(self._heard)
            return answer

        return self._cache.remember_with_warnings([self._inputs, question], work, self.monitor)


def _itself(surface: Surface) -> Surface:
    return surface
