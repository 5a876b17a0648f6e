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
