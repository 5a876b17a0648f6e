"""A virtual environment outside the checkout, with Graben from a wheel.

The wheel's declared dependencies, and nothing else, are linked in from the running interpreter.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
_SOURCES = ("pyproject.toml", "README.md", ".gitignore", "interfaces", "framework", "builtin_plugins")


def copy_sources(source, target):
    if source.is_dir():
        return shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__", "*.egg-info", ".*_cache"))
    return shutil.copy(source, target)


class Installation:
    def __init__(self, folder):
        self.folder, self.source = folder, folder / "source"
        self.source.mkdir()
        for name in _SOURCES:
            copy_sources(ROOT / name, self.source / name)
        venv.create(folder / "venv", symlinks=True)
        paths = sysconfig.get_paths("venv", {"base": folder / "venv", "platbase": folder / "venv"})
        self.scripts, self.packages = Path(paths["scripts"]), Path(paths["purelib"])

        settings = tomllib.loads((self.source / "pyproject.toml").read_text(encoding="utf-8"))
        (folder / "linked").mkdir()
        _link([*settings["project"]["dependencies"], "pip", "pytest", "setuptools>=77"], folder / "linked", set())
        (self.packages / "linked.pth").write_text(str(folder / "linked"))
        self.run("python", "-m", "pip", "install", "--no-compile", *settings["build-system"]["requires"])

        self.pip("wheel", "--no-deps", "--wheel-dir", folder, copy_sources(self.source, folder / "building"))
        self.pip("install", "--no-compile", *folder.glob("graben-*.whl"))
        # Makes the install read-only to numba. File modes would not stop root.
        for package in list(self.packages.glob("graben_builtins/**/")):
            (package / "__pycache__").touch()

    def pip(self, command, *arguments):
        return self.run("python", "-m", "pip", command, "--no-index", "--no-build-isolation", *arguments)

    def run(self, program, *arguments, status=0, **variables):
        """The output and errors of one of the environment's programs."""
        environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "NUMBA_CACHE"))}
        environment["PYTHONPYCACHEPREFIX"] = self.folder / "bytecode"
        environment |= {"XDG_CACHE_HOME": self.folder / "cache", "PIP_DISABLE_PIP_VERSION_CHECK": "1", **variables}
        done = subprocess.run(
            [self.scripts / program, *map(str, arguments)],
            cwd=self.folder,
            env={key: str(value) for key, value in environment.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding=sys.getfilesystemencoding(),
        )
        assert done.returncode == status and "Traceback" not in done.stdout, done.stdout
        return done.stdout


def _link(requirements, folder, seen, extras=("",)):
    for requirement in map(Requirement, requirements):
        if requirement.marker and not any(requirement.marker.evaluate({"extra": extra}) for extra in extras):
            continue
        distribution = metadata.distribution(requirement.name)
        key = (distribution.name, *sorted(requirement.extras))
        if key in seen or not requirement.specifier.contains(distribution.version, prereleases=True):
            continue
        seen.add(key)
        for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (folder / top).is_symlink():
                (folder / top).symlink_to(distribution.locate_file(top))
        _link(distribution.requires or (), folder, seen, ("", *requirement.extras))
