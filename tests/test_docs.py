"""The manual's examples run, its project files are valid, and its links lead somewhere."""

import re
import tomllib
from pathlib import Path

import matplotlib
import pydantic
import pytest

from graben.io.project.schema import Project

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
MANUAL = sorted(page for page in DOCS.rglob("*.md") if "examples" not in page.relative_to(DOCS).parts)
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
LARGEST_PICTURE = 150_000  # bytes


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def links(page):
    """The files that a page links to or shows."""
    targets = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def label(page):
    return page.relative_to(ROOT).as_posix()


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=label)


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)
    if page.parent.name == "gallery":
        shown = [target.name for target in links(page) if target.suffix == ".png"]
        assert shown == [picture.name for picture in tmp_path.glob("*.png")]


@pages_with("toml")
def test_project_excerpts_use_real_keys_and_values(page):
    for text in blocks(page, "toml"):
        settings = tomllib.loads(text)
        if "project" in settings:  # a plugin's pyproject.toml
            continue
        try:
            Project.model_validate(settings)
        except pydantic.ValidationError as error:
            wrong = [problem for problem in error.errors() if problem["loc"] and problem["type"] != "missing"]
            assert wrong == []


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_lead_to_files(page):
    assert [target for target in links(page) if not target.exists()] == []


def test_the_readme_and_the_gallery_lead_to_every_page():
    listed = links(ROOT / "README.md") | links(DOCS / "gallery/README.md")
    assert [label(page) for page in MANUAL if page not in listed and page.parent.name != "reference"] == []


def test_pictures_are_shown_and_small():
    pictures = {path for path in (DOCS / "images").iterdir() if path.suffix in (".png", ".svg")}
    assert pictures - set().union(*map(links, PAGES)) == set()
    assert [picture.name for picture in pictures if picture.stat().st_size > LARGEST_PICTURE] == []


def test_the_citation_has_the_packages_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
