"""Draw the manual's pictures from generated data: `python docs/images/draw.py [NAME...]`.

A gallery picture is made by the code on its own page. The report's picture needs Chromium.
"""

from __future__ import annotations

import contextlib
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import matplotlib
from diagrams import DIAGRAMS
from matplotlib.figure import Figure
from PIL import Image

import graben

IMAGES = Path(__file__).resolve().parent
GALLERY = sorted(page for page in (IMAGES.parent / "gallery").glob("*.md") if page.name != "README.md")
PALETTE_SIZE = 256  # colours; a PNG with a palette is about a third of the size
BROWSER_FLAGS = [
    "--no-sandbox", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
# Text stays text, and a fixed salt keeps a picture's file the same from run to run.
SVG_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "graben", "font.size": 10}


def keep_png(name: str) -> None:
    """Move a picture from the working folder into the manual, with a palette."""
    picture = Image.open(f"{name}.png").convert("RGB")
    small = picture.quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, kmeans=200, dither=Image.Dither.NONE)
    small.save(IMAGES / f"{name}.png", optimize=True)


def draw_example(page: Path) -> None:
    """Run a gallery page's code, and keep the picture that it saves."""
    (code,) = re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    exec(compile(code, page.name, "exec"), {"__name__": "example"})
    (picture,) = Path().glob("*.png")
    keep_png(picture.stem)


def draw_diagram(name: str, diagram: Callable[[], Figure]) -> None:
    """Keep a diagram as SVG."""
    with matplotlib.rc_context(SVG_STYLE):
        diagram().savefig(IMAGES / f"{name}.svg", metadata={"Date": None, "Creator": None})


def draw_report() -> None:
    """Build the demo mine, and keep the first screen of its report."""
    from playwright.sync_api import sync_playwright

    graben.build(graben.write_demo("mine"), "out")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS)
        page = browser.new_page(viewport={"width": 1200, "height": 1100})
        page.set_default_timeout(120_000)
        page.goto(Path("out/report.html").resolve().as_uri())
        page.wait_for_selector("canvas")
        page.wait_for_timeout(5000)  # the 3D view gives no sign when it has been painted
        page.screenshot(path="report.png")
        browser.close()
    keep_png("report")


def main(wanted: list[str]) -> None:
    """Draw the pictures that are named, or all of them."""
    matplotlib.use("agg")
    drawings: dict[str, Callable[[], None]] = {
        **{name: partial(draw_diagram, name, diagram) for name, diagram in DIAGRAMS.items()},
        **{page.stem: partial(draw_example, page) for page in GALLERY},
        "report": draw_report,
    }
    if unknown := set(wanted) - set(drawings):
        sys.exit(f"There is no picture {', '.join(sorted(unknown))}. Choose from {', '.join(drawings)}.")
    for name in wanted or drawings:
        print(name)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            drawings[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
