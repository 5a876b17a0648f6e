import pytest

from graben.io.project.load import load_project
from graben_interfaces import InputError

PROJECT = '[[horizons]]\nname = "煤3-1"\npoints = "{}"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gb18030"])
def test_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "p.toml").write_text(PROJECT.format("底板.csv"), encoding, newline="\r\n")
    (horizon,) = load_project(tmp_path / "p.toml").horizons
    assert (horizon.name, horizon.points.file) == ("煤3-1", "底板.csv")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"data\top\new.csv", "data/top/new.csv"),
        (r"data\\top.csv", "data/top.csv"),
        (r"C:\Users\me\logs", "C:/Users/me/logs"),
        (r"data\new", "data/new"),
        (r"\u7164.csv", "煤.csv"),
    ],
)
def test_windows_paths(tmp_path, typed, meant):
    (tmp_path / "p.toml").write_text(PROJECT.format(typed), "utf-8")
    assert load_project(tmp_path / "p.toml").horizons[0].points.file == meant


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("z = “depth”\n", "p.toml, line 1: .*Replace the character '“'"),
        ("[grid]\ncell = 2,5\n", "p.toml, line 2: .*decimal point"),
        ("[grid]\n[grid]\n", "p.toml, line 2: .*once"),
        ('zz = 1\nxy = "north"\n', r'(?s)p.toml, xy: .*Did you mean "north-east".*p.toml, zz: unknown key'),
    ],
)
def test_errors_name_the_line_or_key(tmp_path, start, message):
    (tmp_path / "p.toml").write_text(start + PROJECT.format("a.csv"), "utf-8")
    with pytest.raises(InputError, match=message):
        load_project(tmp_path / "p.toml")


def test_a_missing_project_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="graben init"):
        load_project(tmp_path / "none.toml")
    with pytest.raises(InputError, match="cannot be read"):
        load_project(tmp_path)
