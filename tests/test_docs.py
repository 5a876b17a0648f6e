"""The manual's examples run, its project files are valid, and its links lead somewhere."""

import re
import tomllib
from pathlib import Path

import pydantic
import pytest

from graben.io.project.schema import Project

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "docs/methods").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
