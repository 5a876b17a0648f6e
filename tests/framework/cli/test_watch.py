import os
import shutil
import threading

import pytest

import graben
from graben.cli import watch
from graben.workflow.watching import saves

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PROJECT = '[grid]\ncell = 50\n[[horizons]]\nname = "{}"\npoints = "{}"\n'
PICKS = "x,y,z\n0,0,-5\n90,0,-5\n0,90,-5\n90,90,-6\n"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "picks.csv").write_text(PICKS)
    (tmp_path / "project.toml").write_text(PROJECT.format("top", "picks.csv"))
    return tmp_path / "project.toml"


def test_saves_of_the_project_its_inputs_and_their_companions_count_and_no_others(project):
    folder, noticed = project.parent, threading.Semaphore(0)
    edits = [
        lambda: (folder / "picks.csv").write_text(PICKS + "40,40,-5\n"),
        lambda: (folder / "picks.prj").write_text("a coordinate system"),
        lambda: project.write_text("[[broken"),
        lambda: (folder / "picks.csv").unlink(),
        lambda: project.write_text(PROJECT.format("top", "later-*.csv")),
        lambda: (folder / "later-1.csv").write_text(PICKS),
    ]

    def follow():
        for _ in zip(range(len(edits) + 1), saves(project, folder / "out"), strict=False):
            noticed.release()

    threading.Thread(target=follow, daemon=True).start()
    assert noticed.acquire(timeout=60)
    (folder / "notes.txt").write_text("no input")
    os.utime(folder)
    assert not noticed.acquire(timeout=1)
    for edit in edits:
        edit()
        assert noticed.acquire(timeout=60)


def keep_building(project, monkeypatch, steps):
    """`steps` yields where a user would save a file."""
    monkeypatch.setattr(watch, "saves", lambda project, out: steps())
    out = project.parent / "out"
    watch.keep_building(lambda: graben.build(project, out), project, out)


def test_a_broken_input_leaves_the_last_model_and_the_watch_goes_on(project, monkeypatch, capsys):
    out, picks = project.parent / "out", project.with_name("picks.csv")

    def steps():
        picks.write_text("")
        yield
        assert not out.exists()
        picks.write_text(PICKS)
        yield
        picks.write_text("")
        yield
        assert list(graben.open_model(out).horizons) == ["top"]
        picks.write_text(PICKS.replace("-5", "-6"))
        yield

    keep_building(project, monkeypatch, steps)
    assert capsys.readouterr().err.count("picks.csv is empty") == 2
    assert graben.open_model(out).horizons["top"].elevations([10, 10])[0] == pytest.approx([-6])
    graben.build(project, project.parent / "plain")
    assert (out / "report.html").read_bytes() == (project.parent / "plain" / "report.html").read_bytes()


@pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")
def test_the_open_report_shows_an_error_as_text_and_reloads_itself(project, monkeypatch):
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        page = browser.new_page(offline=True, viewport={"width": 900, "height": 200})
        page.set_default_timeout(90_000)

        def steps():
            yield
            page.goto((project.parent / "out" / "report.html").as_uri())
            project.write_text(PROJECT.format("top", "<b>lost.csv"))
            yield
            page.wait_for_selector("#build-status:has-text('<b>lost.csv: there is no such file')")
            assert page.inner_text("h1") == "Model of top"
            project.write_text(PROJECT.format("base", "picks.csv"))
            yield
            page.wait_for_selector("h1:has-text('Model of base')")
            page.wait_for_selector("#build-status", state="hidden")

        keep_building(project, monkeypatch, steps)
        browser.close()
