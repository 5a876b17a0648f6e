"""How long `graben --help` takes, against the target of 0.5 s. The median of nine runs."""

import sys
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.benchmarks import process_cost, record

if __name__ == "__main__":
    costs = [process_cost(sys.executable, "-m", "graben", "--help") for _ in range(9)]
    seconds = median(cost.seconds for cost in costs)
    print(f"graben --help: {seconds:.2f} s ({median(cost.cpu_seconds for cost in costs):.2f} s CPU)")
    record("graben --help", seconds, "target", 0.5)
