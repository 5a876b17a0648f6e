import subprocess
import sys

import pytest

SCRIPT = """
import signal, sys, time

def press():
    signal.raise_signal(signal.SIGINT)

def press_in_a_library():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("the library failed to load") from None

def press_in_a_callback():
    type("Doomed", (), {"__del__": lambda self: press()})()
    for _ in range(500):
        time.sleep(0.01)

class AtImport:
    def find_spec(self, name, *_):
        if name == module:
            globals()[how]()

signal.signal(signal.SIGINT, signal.default_int_handler)
module, how = sys.argv[1:]
sys.meta_path.insert(0, AtImport())
sys.argv[1:] = ["query", "out", "0", "0"]
from graben.cli import main
main()
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [("typer", "press"), ("numpy", "press"), ("numpy", "press_in_a_library"), ("typer", "press_in_a_callback")],
)
def test_ctrl_c_during_start_up_prints_nothing(module, how):
    run = subprocess.run([sys.executable, "-c", SCRIPT, module, how], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stderr.strip()) == (130, "")
