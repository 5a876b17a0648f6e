"""The fits that a model rests on, each calibrated once however many surfaces share it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from graben.analysis.uncertainty.calibration import FEWEST_HOLES, Calibrated, calibrate
from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.zones import zone_subjects
from graben.analysis.validation.subjects import Subject
from graben.modelling.successions.levels import Level, Structure
from graben.modelling.successions.thickness import Thickness


@dataclass(eq=False)
class Fits:
    """Each `of_...` gives the independent sources of error in one quantity."""

    context: AssessmentContext
    parts: Mapping[Structure | Thickness, Subject]
    _zones: dict[tuple[Level, Level], list[Subject]] = field(default_factory=dict)
    _calibrated: dict[Subject, Calibrated | None] = field(default_factory=dict)

    def of_level(self, level: Level) -> list[Subject]:
        """Its structure, and the thicknesses between that and the level."""
        return [self.parts[part] for part in (level.root.structure, *level.layers) if part]

    def of_thickness(self, name: str, roof: Level, floor: Level) -> list[Subject]:
        """The thicknesses between two levels that share a structure, or else the difference of their structures."""
        if roof.root is floor.root:
            return [self.parts[part] for part in self.parts if (part in roof.layers) != (part in floor.layers)]
        if (roof, floor) not in self._zones:
            fitted = {level: self.parts[level.root.structure] for level in (roof, floor) if level.root.structure}
            self._zones[roof, floor] = zone_subjects(name, roof, floor, fitted)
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
