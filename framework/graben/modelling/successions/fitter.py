"""The project's interpolators, as every step of the structural model calls them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from graben.core.area import Area
from graben.core.fingerprints import fingerprint
from graben.core.orientations import Orientations
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.successions.rules import StackRules
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import FaultNetwork, FitError, Monitor, Samples, Surface


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits structures and thicknesses. The model is fitted in rounds, and a fit that has not changed is kept."""

    area: Area
    method: Method
    thickness_method: Method
    fault_settings: Mapping[str, FaultSettings]
    rules: StackRules
    _fits: dict[str, tuple[Surface, Monitor]] = field(default_factory=dict)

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
        key = fingerprint([method.description, samples, network, orientations, label is None])
        if key not in self._fits:
            own = Monitor()
            try:
                surface = fit_surface(method, samples, network, own, orientations=orientations or None, label=label)
            except FitError as error:
                raise FitError(f"{monitor.prefix}{error}") from error
            self._fits[key] = surface, own
        surface, said = self._fits[key]
        monitor.absorb(said)
        return surface
