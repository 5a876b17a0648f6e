"""Leaves out each inner face of the Herten gravel pit, beside the mean of its two neighbours' signed distances.

python tests/benchmarks/gosim_herten.py [OPTION=VALUE ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt

sys.path.insert(0, str(Path(__file__).parents[1]))

from graben.io.job import open_job
from graben.workflow.voxels.validation import leave_one_section_out
from support.benchmarks import SMALL, record
from support.voxels import PUBLISHED, herten_project, shares


def signed_distances(face):
    inside = [face == code for code in range(10)]
    return np.array([distance_transform_edt(m) - distance_transform_edt(~m) - 1e3 * (not m.any()) for m in inside])


def main(options):
    faces = np.load(PUBLISHED / "herten_sections" / "herten_sections.npz")["codes"].transpose(1, 0, 2)
    inner = [2] if SMALL else [1, 2, 3, 4]
    keys = f"realizations = {2 if SMALL else 20}\n[voxels.simulator]\n" + "\n".join(options)
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder, "project.toml")
        project.write_text(herten_project(PUBLISHED, 0.5, keys), encoding="utf-8")
        scores = leave_one_section_out(open_job(project, None, None, None), [f"profile{n + 1}" for n in inner])
    print("           accuracy                                            error in the shares")
    print("face       most likely  one realization  distances  nearest    realizations  distances")
    plain = []
    for n, score in zip(inner, scores, strict=True):
        guess = (signed_distances(faces[n - 1]) + signed_distances(faces[n + 1])).argmax(axis=0)
        plain.append((guess == faces[n]).mean())
        print(
            f"{score.section:11}{score.accuracy:<13.3f}{score.realization_accuracy:<17.3f}{plain[-1]:<11.3f}"
            f"{score.nearest_accuracy:<11.3f}{score.proportion_error:<14.3f}"
            f"{abs(shares(guess, 10) - shares(faces[n], 10)).sum() / 2:.3f}"
        )
    wrong = 100 - 100 * np.mean([score.accuracy for score in scores])
    record("GOSIM, wrong cells of a Herten face", wrong, "signed distances", 100 - 100 * np.mean(plain), "%")


if __name__ == "__main__":
    if PUBLISHED.is_dir():
        main(sys.argv[1:])
    else:
        print(f"Skipped: the Herten faces are not in {PUBLISHED}.")
