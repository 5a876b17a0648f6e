"""Time and error on a generated coalfield with 53 faults, against LoopStructural.

Both get the same picks and cut-off lines, and run once on a small field first. Graben's time is the whole of
`graben build`, with mesh and report. LoopStructural's is a process that fits and finds the seam at the probes only.
The field is that of ../shared/acceptance where that folder exists, else one of our own with rougher folds.

LoopStructural may be in an environment of its own: pip install LoopStructural there, and give run.py --peer-python.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS))
from support.benchmarks import SMALL, process_cost, record  # noqa: E402
from support.horizon_projects import (  # noqa: E402
    mesh_errors,
    read_points,
    rms,
    write_coalfield,
    write_points,
    write_projects,
)

ACCEPTANCE = TESTS.parents[1] / "shared" / "acceptance"
PEER_PYTHON = os.environ.get("GRABEN_PEER_PYTHON") or sys.executable
INTERPOLATORS = ("rbf", "kriging")


def write_case(folder, faults):
    if not ACCEPTANCE.is_dir():
        return write_coalfield(folder, faults, picks=400, spacing=60, cell=40)
    sys.path.append(str(ACCEPTANCE))
    import fields
    import horizon_cases

    folder.mkdir()
    case = horizon_cases.synthetic(folder, fields.coalfield(0, faults), np.random.default_rng(0), 100, 60)
    write_points(folder / "picks.csv", case.picks)
    probes = [(*xy, *z) for xy, z in zip(case.probes, case.truth, strict=True) if len(z) == 1]
    write_points(folder / "probes.csv", probes)
    return write_projects(folder, case.extent, case.cell)


def costs(folder, faults):
    write_case(folder, faults)
    build = sys.executable, "-m", "graben", "build"
    ours = {name: process_cost(*build, folder / f"{name}.toml", "--out", folder / name) for name in INTERPOLATORS}
    return ours, process_cost(PEER_PYTHON, TESTS / "support" / "loop_model.py", folder)


def describe(errors):
    return f"RMSE {rms(errors):.2f} m, median error {np.median(np.abs(errors)):.2f} m"


def main(scratch):
    script = "from importlib.metadata import version; print('LoopStructural', version('LoopStructural'))"
    peer = subprocess.run([PEER_PYTHON, "-c", script], capture_output=True, text=True).stdout.strip()
    if not peer:
        sys.exit(f"{PEER_PYTHON} has no LoopStructural. {__doc__.splitlines()[-1]}")
    folder, faults = scratch / "field", 6 if SMALL else 53
    costs(scratch / "warm", 2)
    ours, theirs = costs(folder, faults)

    picks, probes = (read_points(folder / f"{name}.csv") for name in ("picks", "probes"))
    their_errors = np.loadtxt(folder / "loop.txt") - probes[:, 2]
    blind = RBFInterpolator(picks[:, :2], picks[:, 2])(probes[:, :2]) - probes[:, 2]
    print(f"A spline through the picks, blind to the faults: {describe(blind)}")
    print(f"{peer}: {theirs.seconds:.1f} s ({theirs.cpu_seconds:.1f} s CPU), {describe(their_errors)}")
    for name, cost in ours.items():
        errors, task = (
            mesh_errors(folder, folder / name),
            f"coalfield of {len(picks)} picks and {faults} faults, {name}",
        )
        print(f"{task}: {cost.seconds:.1f} s ({cost.cpu_seconds:.1f} s CPU), {describe(errors)}")
        record(task, cost.seconds, peer, theirs.seconds)
        record(f"{task}: RMSE", rms(errors), peer, rms(their_errors), "m")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
