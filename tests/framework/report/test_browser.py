"""The report in headless Chromium, opened as a file."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image

from support.reports import CLASS, FAULT, HOLE, LOWER, UPPER

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
VIEW = ".viewer .chart"

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")


@pytest.fixture(scope="module")
def page(built):
    """`page.trouble` gathers errors, dialogues and requests for anything but the report."""
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    address = (built.out / "report.html").as_uri()
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.set_default_timeout(90_000)
        page.trouble = []
        page.on("console", lambda message: message.type == "error" and page.trouble.append(message.text))
        page.on("pageerror", lambda error: page.trouble.append(str(error)))
        page.on("dialog", lambda dialog: (page.trouble.append(dialog.message), dialog.dismiss()))
        own = (address, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or page.trouble.append(request.url))
        page.goto(address)
        page.locator(VIEW).scroll_into_view_if_needed()
        page.wait_for_selector(f"{VIEW}.drawn")
        yield page
        browser.close()


@pytest.fixture(autouse=True)
def without_trouble(page):
    yield
    trouble, page.trouble[:] = list(page.trouble), []
    assert not trouble


def blue(page):
    """Where the upper unit shows in the 3D view."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    pixels = np.asarray(Image.open(io.BytesIO(page.locator(VIEW).screenshot())), int)
    return pixels[:, :, 2] > pixels[:, :, 0] + 40


def until(page, condition):
    page.wait_for_function(f"(view) => {condition}", arg=page.locator(VIEW).element_handle())


def test_a_toggle_hides_a_unit_with_its_faults_and_shows_it_again(page):
    box, own = page.get_by_label(UPPER, exact=True), "view.data.filter((trace) => trace.meta[0].includes('煤3-1'))"
    shown = blue(page).sum()
    box.uncheck()
    until(page, f"{own}.every((trace) => !trace.visible)")
    assert blue(page).sum() < shown / 5
    box.check()
    page.get_by_label("Faults", exact=True).uncheck()
    until(page, f"{own}.filter((trace) => trace.visible).length == 2")
    assert blue(page).sum() == pytest.approx(shown, rel=0.05)


def test_the_slider_stretches_the_view_also_after_zooming(page):
    def height(factor, position):
        page.get_by_label("Vertical exaggeration").fill(str(position))
        assert page.locator("output").inner_text() == f"×{factor}"
        ratio = "scene.aspectratio.z / (scene.zaxis.range[1] - scene.zaxis.range[0])"
        ratio += " / scene.aspectratio.x * (scene.xaxis.range[1] - scene.xaxis.range[0])"
        until(page, f"((scene) => Math.abs({ratio} - {factor}) < 1e-6)(view.layout.scene)")
        rows = np.nonzero(blue(page))[0]
        return np.ptp(np.quantile(rows, (0.02, 0.98)))

    page.get_by_role("button", name="South", exact=True).click()
    page.locator(VIEW).click(position={"x": 30, "y": 300})
    before = page.locator(VIEW).evaluate("(view) => view.layout.scene.aspectratio.x")
    page.mouse.wheel(0, 100)
    until(page, f"view.layout.scene.aspectratio.x < {before}")
    assert height(4, 5) / height(2, 3) == pytest.approx(2, rel=0.15)


def test_choosing_a_unit_shows_it_in_every_chapter(page):
    page.locator("#maps").get_by_role("button", name=LOWER).click()
    page.locator("#maps").get_by_role("button", name="Thickness", exact=True).click()
    page.locator("#maps .chart.drawn:visible").wait_for()
    assert page.locator("#maps figcaption:visible").inner_text().startswith(f"Thickness of {LOWER}.")
    assert LOWER in page.locator("#faults figcaption:visible").first.inner_text()


def test_a_slider_runs_through_the_voxel_planes(page):
    chart = page.locator("#voxels .chart:visible").first
    chart.scroll_into_view_if_needed()
    page.locator("#voxels .chart.drawn:visible").first.wait_for()
    before = chart.locator(".hm image").get_attribute("href")
    chart.locator(".slider-rail-touch-rect").click(position={"x": 5, "y": 10})
    page.wait_for_function("(chart) => chart.data[0].visible && !chart.data[4].visible", arg=chart.element_handle())
    assert chart.locator(".hm image").get_attribute("href") != before


def test_every_chart_draws_and_names_stay_text(page):
    page.evaluate("Promise.all(all('.chart').map(draw))")
    assert page.locator(".chart:not(.drawn)").count() == 0
    labels = page.locator(".chart svg text").all_text_contents()
    assert {UPPER, LOWER, FAULT, HOLE, f"{CLASS} (3)"} <= set(labels)
    assert page.locator("main img, main b, main s, .chart svg text a").count() == 0
    assert UPPER in page.title()


def test_a_name_stays_text_under_the_pointer(page):
    chart = page.locator("#volumes .chart")
    chart.scroll_into_view_if_needed()
    page.locator("#volumes .chart.drawn").wait_for()
    chart.locator(".bars .point").first.hover(force=True)
    assert chart.locator(".hovertext").text_content().startswith(UPPER)
