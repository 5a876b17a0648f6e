"""The fits that a model rests on, each calibrated once however many surfaces share it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from graben.analysis.uncertainty.calibration import FEWEST_HOLES, Calibrated, calibrate
from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.zones import zone_subjects
from graben.analysis.validation.subjects import Subject
from graben.modelling.horizons.fitting import HorizonData
from graben.modelling.successions.levels import Level
from graben.modelling.successions.stack import Bounds
from graben.modelling.successions.thickness import Thickness


@dataclass(eq=False)
class Fits:
    """Each `of_...` gives the independent sources of error in one quantity."""

    context: AssessmentContext
    subjects: Mapping[HorizonData | Thickness, Subject]
    _zones: dict[tuple[Level, Level], list[Subject]] = field(default_factory=dict)
    _calibrated: dict[Subject, Calibrated | None] = field(default_factory=dict)

    def of_level(self, level: Level) -> list[Subject]:
        return [self.subjects[level.anchor.fitted.data], *(self.subjects[layer] for _, layer in level.layers)]

    def of_thickness(self, bounds: Bounds) -> list[Subject]:
        roof, floor, thickness = bounds.roof, bounds.floor, bounds.thickness
        if thickness and (roof.anchor is floor.anchor or thickness.samples.barren.any()):
            return [self.subjects[thickness]]
        return self.of_zone(bounds.name, roof, floor)

    def of_zone(self, name: str, roof: Level, floor: Level) -> list[Subject]:
        if (roof, floor) not in self._zones:
            fitted = self.of_level(roof)[0], self.of_level(floor)[0]
            self._zones[roof, floor] = zone_subjects(name, (roof, floor), fitted)
        return self._zones[roof, floor]

    def calibrated(self, subjects: Sequence[Subject]) -> list[Calibrated]:
        """Empty unless all can be calibrated, since a part of the error would pass for the whole."""
        for subject in subjects:
            if subject not in self._calibrated:
                context = self.context.about(subject.title)
                self._calibrated[subject] = calibrate(subject, context)
                if self._calibrated[subject] is None:
                    context.monitor.warn(
                        f"no uncertainty is given for it or for what rests on it. That takes {FEWEST_HOLES} holes "
                        "which can be left out in turn."
                    )
        found = [one for subject in subjects if (one := self._calibrated[subject])]
        return found if len(found) == len(subjects) else []
