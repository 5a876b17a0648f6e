import os
import subprocess
import sys

import pytest

KERNEL = """
from graben_builtins.jit import kernel

@kernel()
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def run_twice(folder, home):
    """A file in the place of __pycache__ stops root too, whom file modes do not."""
    (folder / "__pycache__").touch()
    (folder / "doubling.py").write_text(KERNEL)
    environment = {**os.environ, "HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "doubling.py"]
    return [subprocess.check_output(command, cwd=folder, env=environment, text=True).split() for _ in range(2)]


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder cannot be moved")
def test_with_no_writable_folder_a_kernel_still_runs(tmp_path):
    (tmp_path / "home").touch()
    assert run_twice(tmp_path, tmp_path / "home") == [["42", "0"], ["42", "0"]]


def test_a_kernel_in_a_read_only_folder_is_cached_for_the_user(tmp_path):
    assert run_twice(tmp_path, tmp_path / "home") == [["42", "0"], ["42", "1"]]


LATE_KERNEL = """
from graben_builtins.jit import kernel

@kernel()
def triple(x):
    return 3 * x

def warm_up():
    triple(1)
"""
FIRST_RUN = f"""
import late
from graben_builtins.first_run import await_compiled, compiling
from graben_interfaces import Monitor
{KERNEL.rpartition("print")[0]}
notices = []
with compiling(Monitor(on_notice=notices.append), ahead=late.warm_up):
    double(1)
    await_compiled()
    late.triple(1)
print(len(notices), sum(late.triple.stats.cache_hits.values()))
"""


def test_a_first_run_says_that_it_compiles_and_has_later_kernels_compiled_beside_it(tmp_path):
    (tmp_path / "late.py").write_text(LATE_KERNEL)
    (tmp_path / "work.py").write_text(FIRST_RUN)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "NUMBA_NUM_THREADS": "2"}
    runs = [subprocess.check_output([sys.executable, tmp_path / "work.py"], env=environment, text=True) for _ in "12"]
    assert [printed.split() for printed in runs] == [["1", "1"], ["0", "1"]]
