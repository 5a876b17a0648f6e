"""Radial basis function interpolation with a polynomial and an external drift (Zhong and Wang, 2025)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben_builtins.first_run import await_compiled, compiling
from graben_builtins.rbf.calibration import calibrate
from graben_builtins.rbf.crowding import Crowded
from graben_builtins.rbf.dense import DenseSolver
from graben_builtins.rbf.gradients import can_meet_gradients, fit_with_gradients
from graben_builtins.rbf.iterative import compile_kernels, solve_iteratively
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.solvability import check_free_columns, named, slack_for_missing_jumps, warn_of_one_sided_faults
from graben_builtins.rbf.surface import RbfSurface
from graben_builtins.rbf.system import EXACT, Drift, Frame, Polynomial, Solution, System
from graben_builtins.threads import serial_blas
from graben_interfaces import (
    Bools,
    FitContext,
    FitError,
    Floats,
    Interpolator,
    Monitor,
    Samples,
    Surface,
    format_number,
)

_DENSE_UP_TO = 2000
_DENSE_AS_LAST_RESORT = 12_000
_DENSE_AT_MOST = 30_000
_MET = 1e-3  # metres


class Rbf(Interpolator):
    """Radial basis functions with a drift field that jumps at the faults."""

    Options = RbfOptions
    default_drift = "dislocation"

    def fit(self, samples: Samples, context: FitContext) -> Surface:
        if not len(samples) or not (np.isfinite(samples.values).all() and np.isfinite(samples.sites.xy).all()):
            raise FitError("The RBF needs at least one sample, and finite positions and values. Check the picks.")
        with serial_blas(), compiling(context.monitor, ahead=compile_kernels if self._iterates(len(samples)) else None):
            return self._fit(samples, context)

    def takes_gradients(self, samples: int, gradients: int) -> bool:
        return can_meet_gradients(self.options, samples, gradients)

    def allowed_misfit(self) -> float:
        return float(self.options.smoothing)

    def _fit(self, samples: Samples, context: FitContext) -> Surface:
        on_cutoff = np.zeros(len(samples), bool) if samples.on_cutoff is None else samples.on_cutoff
        frame = Frame.around(samples.sites.xy, self.options.anisotropy, self.options.azimuth)
        system = self._system(samples, on_cutoff, frame, context)
        crowded = Crowded.among(samples, on_cutoff, system.drift)
        system.noise[crowded.rows] += crowded.slack
        if context.gradients:
            return fit_with_gradients(system, context.gradients, crowded, self.options, context.network)
        check_free_columns(system, context.network)
        if system.drift:
            warn_of_one_sided_faults(samples.sites, context.network, context.monitor)
        system, description = calibrate(system, on_cutoff, self.options)
        solution, residual = self._solve(system, context)
        surface = RbfSurface(system, solution, frame, context.network, on_cutoff, crowded, description)
        if residual is None:
            misfit = samples.values - surface.predict(samples.sites)
        else:
            misfit = residual + system.noise * solution.weights
            misfit[crowded.rows] -= crowded.slack * solution.weights[crowded.rows]
        _warn_of_misfit(samples, misfit * (on_cutoff | (self.options.smoothing == 0)), self.options.tolerance, context)
        solved = {
            "solver": "dense" if residual is None else "iterative",
            "iterations": solution.iterations,
            "largest_misfit_m": float(np.abs(misfit).max()),
        }
        return replace(surface, description={**description, **solved})

    def _system(self, samples: Samples, on_cutoff: Bools, frame: Frame, context: FitContext) -> System:
        xy = frame(samples.sites)
        drift = Drift(context.drift, 1.0, max(float(np.ptp(samples.values)), 1.0)) if context.drift else None
        noise = (
            EXACT + self.options.smoothing**2 * ~on_cutoff + slack_for_missing_jumps(samples, drift, context.network)
        )
        polynomial = Polynomial.through(xy, self.options.degree)
        if not context.gradients:
            _warn_of_lower_degree(polynomial, self.options.degree, context.monitor)
        return System(samples.sites, xy, samples.values.astype(float), noise, polynomial, drift)

    def _iterates(self, count: int) -> bool:
        return self.options.solver == "iterative" or (self.options.solver == "auto" and count > _DENSE_UP_TO)

    def _solve(self, system: System, context: FitContext) -> tuple[Solution, Floats | None]:
        """The solution and, if it was found by iteration, the residuals."""
        options, count = self.options, len(system)
        if options.solver == "dense" and count > _DENSE_AT_MOST:
            raise FitError(
                f'The dense solver would need {16e-9 * count**2:.0f} GB for {count} samples. Use solver = "auto".'
            )
        if not self._iterates(count):
            return DenseSolver(system).solve(), None
        await_compiled()
        solution, residual = solve_iteratively(
            system, context.network, options.tolerance, options.max_iterations, context.monitor
        )
        worst = float(np.abs(residual).max())
        if worst <= options.tolerance:
            return solution, residual
        failure = (
            f"The iterative solver did not converge: after {solution.iterations} iterations it misses a sample by "
            f"{format_number(worst, 2)} m, where the tolerance is {format_number(options.tolerance)} m."
        )
        if options.solver == "auto" and count <= _DENSE_AS_LAST_RESORT:
            context.monitor.warn(f"{failure} The dense solver was used in its place.")
            return DenseSolver(system).solve(), None
        advice = 'Set a "smoothing" if close picks disagree, avoid the cubic kernel, or raise "max_iterations".'
        if not worst <= 100 * options.tolerance:
            raise FitError(f"{failure} {advice}")
        context.monitor.warn(f"{failure} {advice}")
        return solution, residual


def _warn_of_lower_degree(polynomial: Polynomial, degree: int, monitor: Monitor) -> None:
    if polynomial.degree == degree and polynomial.complete:
        return
    reason = {
        1: "lie at one position, so the polynomial is a constant",
        2: "lie on one line, so the polynomial slopes only along it",
        3: "are too few or too regular for a polynomial of degree 2, so it is a plane",
    }[polynomial.combinations.shape[1]]
    monitor.warn(f"The samples {reason}. Add samples elsewhere.")


def _warn_of_misfit(samples: Samples, misfit: Floats, tolerance: float, context: FitContext) -> None:
    missed = np.flatnonzero(np.abs(misfit) > max(_MET, tolerance))
    if not len(missed):
        return
    worst, faults = np.abs(misfit).argmax(), samples.sites.faults[missed]
    x, y = samples.sites.xy[worst]
    subject, advice = "", 'Set a "smoothing" if close picks disagree.'
    if (faults >= 0).any():
        subject = f"{named(context.network, faults[faults >= 0])}: "
        advice = "Check the cut-off lines there, and use a drift field whose throw varies along strike."
    place = f"the one at {x:.1f}, {y:.1f} by {abs(misfit[worst]):.3f} m"
    context.monitor.warn(f"{subject}the surface misses {len(missed)} samples, {place}. {advice}")
