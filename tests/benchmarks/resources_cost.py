"""What a statement adds to the build of ten seams: with five qualities, then with classes and losses too.

The yardstick is the same build without samples. Run: python tests/benchmarks/resources_cost.py
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.seams_scale import write_ten_seams
from graben.cli.demos.laboratory import write_samples
from support.benchmarks import process_cost, record

QUALITIES = '[resources]\nqualities = ["ash", "sulphur", "moisture", "volatiles", "cv"]\n'
RULES = """classes = { measured = 250, indicated = 400, inferred = 600 }
cut_offs = { min_thickness = 0.8, max = { ash = 24 } }
thickness_bands = [1.3, 3.5]
fault_stand_off = 20
"""


def cpu_of(project, text, out):
    project.write_text(text, encoding="utf-8")
    return process_cost(sys.executable, "-m", "graben", "build", project, "--out", project.parent / out)[1]


def main(folder):
    project, field = write_ten_seams(folder)
    write_samples(folder, [seam.name for seam in field.seams])
    plain = project.read_text(encoding="utf-8")
    sampled = plain.replace("[boreholes]\n", '[boreholes]\nsamples = "samples.csv"\n') + QUALITIES
    yardstick = cpu_of(project, plain, "plain")
    for task, text in (("five qualities", sampled), ("five qualities and rules", sampled + RULES)):
        seconds = cpu_of(project, text, task)
        record(f"CPU time of 10 seams with {task}", seconds, "no statement", yardstick)
        print(f"{task}: {seconds:.1f} s of CPU, {seconds / yardstick - 1:.0%} more than {yardstick:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
