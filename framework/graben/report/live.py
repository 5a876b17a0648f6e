"""A report that follows a watching build: it reloads itself, and shows why a build failed.

A page that is opened from a file may fetch nothing, but it may load a script. So the state of the build is a script,
which the page loads again and again. No server is needed.
"""

from __future__ import annotations

import json
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Literal
from uuid import uuid4

from graben.io.publishing import amending, status_script
from graben.report.page import FILE_NAME
from graben_interfaces import GrabenError

State = Literal["building", "ready", "failed", "stopped"]

_POLICY, _LIVE_POLICY = b"script-src 'unsafe-inline'", b"script-src 'self' file: 'unsafe-inline'"
_OPENING, _END = b'<script id="live"', b"</body></html>\n"


class LiveReport:
    """The report in an output folder, while a build watches its project."""

    def __init__(self, out: Path) -> None:
        self._out, self._edition = out, ""

    def renew(self) -> None:
        """Make the report that now lies in the folder follow the build, and have open pages load it."""
        self._edition = uuid4().hex
        script = files("graben.report").joinpath("live.js").read_text("utf-8")
        source = status_script(self._out).relative_to(self._out).as_posix()
        self._rewrite(_OPENING + f' data-edition="{self._edition}" data-status="{source}">{script}</script>'.encode())
        self.show("ready")

    def show(self, state: State, message: str = "") -> None:
        """Tell open pages how the build stands."""
        status = {"format_version": 1, "edition": self._edition, "state": state, "message": message}
        with suppress(OSError):  # before the first model there is no folder, and no page
            _replace(status_script(self._out), f"showBuildStatus({json.dumps(status)});\n".encode())

    def stop(self) -> None:
        """Leave the report as a build without watching writes it."""
        self._rewrite(b"")
        self.show("stopped")

    def _rewrite(self, script: bytes) -> None:
        path = self._out / FILE_NAME
        if not (path.is_file() and status_script(self._out).parent.is_dir()):
            return
        with suppress(GrabenError), amending(self._out):
            page = path.read_bytes()
            if page.endswith(_END) and (script or _OPENING in page):
                page = page.removesuffix(_END).partition(_OPENING)[0].replace(_LIVE_POLICY, _POLICY, 1)
                if script:
                    page = page.replace(_POLICY, _LIVE_POLICY, 1)
                draft = status_script(self._out).with_name(FILE_NAME)
                draft.write_bytes(page + script + _END)
                draft.replace(path)


def _replace(path: Path, contents: bytes) -> None:
    draft = path.with_suffix(".new")
    draft.write_bytes(contents)
    draft.replace(path)
