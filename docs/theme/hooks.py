"""What the site needs beyond the pages, which are written to be read in the repository too."""

from __future__ import annotations

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
PAGES_AT_THE_ROOT = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages that lie at the repository's root, with their links led from the site's root."""
    for source, page in PAGES_AT_THE_ROOT.items():
        text = (ROOT / source).read_text(encoding="utf-8")
        text = text.replace("](docs/", "](").replace('src="docs/', 'src="')
        text = re.sub(r"\]\((\w+\.md)", lambda link: f"]({PAGES_AT_THE_ROOT.get(link[1], link[1])}", text)
        files.append(File.generated(config, page, content=text))
    return files
