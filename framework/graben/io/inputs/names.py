"""Names as people type them and spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata

DATE = re.compile(
    r"(19|20)\d\d[-/][01]?\d[-/][0-3]?\d(T00:00:00)?|"
    r"\d\d?月\d\d?日|\d\d?-(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
)
"""What a spreadsheet makes of a name such as 3-1."""


def tidy_text(value: object) -> str:
    """Return a cell as trimmed text of ordinary width, without the marks that protect it in a spreadsheet."""
    if not isinstance(value, str):
        return "" if value != value else f"{value:.15g}"
    if value.isascii() and value.isalnum():
        return value
    # Only width and accents are evened out: NFKC would also turn the seam Ⅱ into II and 3² into 32.
    narrow = re.sub(r"[\uff01-\uff5e]", lambda match: chr(ord(match[0]) - 0xFEE0), value)
    text = " ".join(unicodedata.normalize("NFC", narrow).replace("\u200b", "").split())
    return re.sub(r'^\'(?=[=+\-@])|^="(.*)"$', r"\1", text)
