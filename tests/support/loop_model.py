"""A coalfield in LoopStructural 1.9, in an environment that need not have Graben: python loop_model.py FOLDER

Reads picks.csv, faults.csv and the positions in probes.csv. Writes the elevations at the probes to loop.txt.

As in its fault examples, each fault gets a frame of 1,000 elements, and the seam is a foliation that they displace.
The axes, the inset and the regularisation did best among about twenty settings on another coalfield, of 12 faults.
There, 50,000 elements in place of the default 10,000 lowered the error by 5% and took five times as long to fit.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from LoopStructural import GeologicalModel

MARGIN = np.array([200.0, 200.0, 60.0])
INSET = 15.0  # metres by which a cut-off point moves into its own wall, so that it is on the right side of the frame
LEVELS = (-30.0, 0.0, 30.0)  # parallel beds at each pick give the field its direction


def rows(points, name, value):
    return pd.DataFrame(points, columns=["X", "Y", "Z"]).assign(val=value, feature_name=name)


def add_fault(model, name, hanging, foot):
    """With the shape, dip, length and largest slip that its cut-off lines give. Returns seam points beside it."""
    trace, slips = (hanging + foot) / 2, foot - hanging
    slip, strike = slips[np.linalg.norm(slips, axis=1).argmax()], (trace[-1] - trace[0]) * (1, 1, 0)
    length, up_dip, normal = np.linalg.norm(strike), slip / np.linalg.norm(slip), np.cross(slip, strike)
    normal *= np.sign(normal @ np.cross((0, 0, 1), strike)) / np.linalg.norm(normal)
    model.create_and_add_fault(
        name,
        np.linalg.norm(slip),
        data=rows(np.vstack([trace + step * up_dip for step in (-60, 0, 60)]), name, 0.0).assign(coord=0),
        fault_center=trace[len(trace) // 2],
        fault_normal_vector=normal,
        fault_slip_vector=up_dip,
        major_axis=length / 2,  # its displacement dies out one major axis from the centre
        minor_axis=length / 4,
        intermediate_axis=length / 2,
        nelements=1000,
    )
    inset = INSET * normal * (1, 1, 0)
    return np.vstack([hanging + inset, foot - inset])


def elevations(seam, xy, top):
    """By bisection, to about 5 cm."""
    below, above = np.zeros(len(xy)), np.full(len(xy), top)
    for _ in range(12):
        middle = (below + above) / 2
        under = seam.evaluate_value(np.c_[xy, middle]) < 0
        below, above = np.where(under, middle, below), np.where(under, above, middle)
    return (below + above) / 2


def main(folder):
    xyz = ["x", "y", "z"]
    picks, faults, probes = (pd.read_csv(folder / f"{name}.csv") for name in ("picks", "faults", "probes"))
    everything = pd.concat([picks[xyz], faults[xyz], probes[xyz[:2]]])
    # It moves a fault's centre, and not its points, by the model's origin. So the origin has to be zero.
    origin = everything.min().to_numpy() - MARGIN
    size = everything.max().to_numpy() + MARGIN - origin
    model = GeologicalModel(np.zeros(3), size)

    data = [rows(picks[xyz].to_numpy() - origin + (0, 0, level), "seam", level) for level in LEVELS]
    for name, fault in faults.groupby("fault", sort=False):
        walls = (fault.loc[fault.wall == wall, xyz].to_numpy() - origin for wall in ("hanging", "foot"))
        data.append(rows(add_fault(model, name, *walls), "seam", 0.0))
    seam = model.create_and_add_foliation("seam", data=pd.concat(data, ignore_index=True), regularisation=0.5)
    model.update(progressbar=False)
    np.savetxt(folder / "loop.txt", origin[2] + elevations(seam, probes[xyz[:2]].to_numpy() - origin[:2], size[2]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
