"""The project's interpolators, as every step of the structural model calls them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from graben.core.area import Area
from graben.core.cache import NO_CACHE, Cache
from graben.core.fingerprints import fingerprint
from graben.core.orientations import Orientations
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.remembered import RememberedSurface
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.successions.rules import StackRules
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import FaultNetwork, FitError, Monitor, Samples, Surface


@dataclass(eq=False)
class _Fit:
    """A surface with the warnings of its fit, and the subject that its latest user put in front of them."""

    surface: RememberedSurface
    said: Monitor
    prefix: str = ""


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits structures and thicknesses. A fit that an earlier round or the last build has made is not made again.

    `notices` hears why a fit takes long, also that of a trial whose warnings nobody hears.
    """

    area: Area
    method: Method
    thickness_method: Method
    fault_settings: Mapping[str, FaultSettings]
    rules: StackRules
    cache: Cache = NO_CACHE
    notices: Monitor = field(default_factory=Monitor)
    _fits: dict[str, _Fit] = field(default_factory=dict)

    def fit(
        self,
        method: Method,
        samples: Samples,
        network: FaultNetwork,
        monitor: Monitor,
        *,
        orientations: Orientations | None = None,
        label: Callable[[int], str] | None = None,
    ) -> Surface:
        """A fit that is used again gives its warnings again, since only the last round's are shown."""
        key = fingerprint([method.description, method.fault_settings, samples, network, orientations, label is None])
        named: dict[int, str] = {}

        def noting_label(index: int) -> str:
            assert label is not None
            return named.setdefault(int(index), label(index))

        def make(own: Monitor) -> Surface:
            return fit_surface(
                method, samples, network, own, orientations=orientations or None, label=label and noting_label
            )

        def fit_now(own: Monitor) -> dict[int, str]:
            surface.fitted(own)
            return named

        def names_hold(stored: dict[int, str]) -> bool:
            """Warnings name holes and rows, which can change while the samples stay the same."""
            return label is None or all(label(index) == text for index, text in stored.items())

        if key not in self._fits:
            surface, said = RememberedSurface(make, key, self.cache), Monitor(on_notice=self.notices.on_notice)
            try:
                self.cache.remember_with_warnings(["fit", key], fit_now, said, names_hold)
            except FitError as error:
                raise FitError(f"{monitor.prefix}{error}") from error
            self._fits[key] = _Fit(surface, said)
        fit = self._fits[key]
        fit.prefix = monitor.prefix
        monitor.absorb(fit.said)
        return fit.surface

    @contextmanager
    def reporting(self, monitor: Monitor) -> Iterator[None]:
        """Within this, the monitor hears what the surfaces say while they predict. Trial predictions are not heard."""
        for fit in self._fits.values():
            fit.surface.monitor = monitor.about(fit.prefix.removesuffix(": ")) if fit.prefix else monitor
        try:
            yield
        finally:
            for fit in self._fits.values():
                fit.surface.monitor = Monitor()
