"""Fills in the templates: a few that all kinds share, and per kind a working plugin and a test of what it does."""

from __future__ import annotations

import re
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from graben.core.plugins.registry import KINDS, Registry
from graben_interfaces import CONTRACT_VERSION, GrabenError, InputError, suggest

# Per kind, where a project file chooses the plugin, and the libraries that its template imports besides NumPy.
_KINDS = {
    "interpolator": ('[interpolator]\nname = "$name"', ["scipy"]),
    "drift": ('[interpolator]\ndrift = "$name"', ["shapely"]),
    "trend": ('[faults.F1]\ntrend = "$name"', []),
    "fault-type": ('[faults.F1]\nkind = "$name"', []),
    "seed-filter": ('[interpolator]\nname = "kriging"\nseed_filter = "$name"', ["shapely"]),
    "simulator": ('[voxels.simulator]\nname = "$name"', ["scipy"]),
    "error-model": ('[uncertainty]\nerror_model = "$name"', ["scipy"]),
    "triangulator": ('[grid]\ntriangulator = "$name"', ["scipy"]),
    "reader": ('[[horizons]]\nname = "top"\npoints = { file = "top.picks", reader = "$name" }', []),
    "writer": ('[output]\nformats = ["$name"]', []),
}


def write_package(folder: Path, kind: str, registry: Registry) -> Path:
    """Write a package whose plugin is named like `folder`. Returns the plugin's source file."""
    name = folder.absolute().name
    package = "graben_" + name.lower().replace("-", "_").removeprefix("graben_")
    _check_request(name, package, kind, registry)
    module, (usage, libraries) = kind.replace("-", "_"), _KINDS[kind]
    words = {
        "name": name,
        "kind": kind,
        "package": package,
        "distribution": package.replace("_", "-"),
        "module": module,
        "Class": _classes(name, kind)[kind],
        "contract": CONTRACT_VERSION,
        "registrations": "".join(
            f'\n        Registration("{its_kind}", "{name}", "{package}.{module}:{its_class}"),'
            for its_kind, its_class in _classes(name, kind).items()
        ),
        "dependencies": ", ".join(f'"{library}"' for library in ("numpy", "pydantic", *libraries)),
        "usage": Template(usage).substitute(name=name),
    }
    source = folder / "src" / package / f"{module}.py"
    templates = {
        folder / "pyproject.toml": "pyproject.toml",
        folder / "README.md": "README.md",
        source.with_name("__init__.py"): "hooks.py",
        source: f"{module}.py",
        folder / "tests" / f"test_{package}.py": f"test_{module}.py",
    }
    if kind == "reader":
        templates[folder / "tests" / "example.picks"] = "example.picks"
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} exists, and is left as it is. Choose another name, or remove it.")
        for path, template in templates.items():
            text = (files("graben.cli.scaffolding") / "templates" / f"{template}.template").read_text(encoding="utf-8")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(words), encoding="utf-8")
    except OSError as error:
        raise GrabenError(f"{folder} cannot be written ({error.strerror}). Choose another folder.") from error
    return source


def _classes(name: str, kind: str) -> dict[str, str]:
    """By kind, the names of the classes that the package offers. A fault type comes with a trend of the same name."""
    words = re.split("[-_]", f"{name.removesuffix(f'-{kind}')}-{kind}")
    return {kind: "".join(map(str.capitalize, words))} | ({"trend": "Sag"} if kind == "fault-type" else {})


def _check_request(name: str, package: str, kind: str, registry: Registry) -> None:
    if kind not in KINDS:
        raise InputError(f'There is no kind "{kind}". {suggest(kind, KINDS)}')
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(
            f'"{name}" cannot name a package. Start with a letter, and use ASCII letters, digits and single hyphens.'
        )
    for offered in _classes(name, kind):
        if name in registry.names(offered) or (offered, name) == ("drift", "none"):
            raise InputError(
                f'The {offered} "{name}" exists already. Choose another name. To take its place, register your '
                "plugin under this name afterwards, with replaces=True."
            )
    if find_spec(package):
        raise InputError(f'"{name}" would give the package {package}, which is installed already. Choose another name.')
