"""Bytes to text, in the encodings that survey offices and spreadsheets use."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from graben_interfaces.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_OTHER_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp949", "cp950", "gb18030"]
_WESTERN_SHARE = 0.7  # of the runs of non-ASCII bytes, that look like accented letters in a Western text
_EVERYDAY_SHARE = 0.6  # of the characters of a Chinese text, that are punctuation or everyday ones


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives away, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 6 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, label: str, encoding: str | None = None) -> tuple[str, str | None]:
    r"""Return a file's text, and a sentence for the user if the encoding had to be guessed.

    Parameters
    ----------
    data
        The file's bytes.
    label
        How messages name the file.
    encoding
        The encoding that the user states. A byte-order mark overrules it.

    Returns
    -------
    text : str
        With "\n" as the end of every line.
    remark : str or None
        The guessed encoding, with a word as it comes out.

    Examples
    --------
    >>> decode("孔号\r\n007".encode("gb18030"), "holes.csv")
    ('孔号\n007', 'holes.csv is not UTF-8, and was read as gb18030, which gives "孔号".')
    """
    stated = marked_encoding(data) or encoding
    remark = None
    if not stated and b"\0" in data[:4096].rstrip(b"\0"):
        raise _binary(label)
    try:
        text = data.decode(stated or "utf-8")
        if not stated and _only_coal(text):
            text, remark = data.decode("gb18030"), f'{label} was read as gb18030, which gives "煤" in place of "ú".'
    except LookupError:
        raise InputError(f'{label}: the encoding "{stated}" is unknown. Try "gb18030" or "windows-1252".') from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        guess = None if stated or _mostly_utf8(data) else _legacy_encoding(data)
        if guess is None:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(
                f"{label}, line {line}: this is not {stated or 'UTF-8'} text. "
                "Save the whole file as UTF-8, or state its encoding."
            ) from None
        text = data.decode(guess)
        example = re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", text[max(start - 12, 0) :])
        remark = f'{label} is not UTF-8, and was read as {guess}, which gives "{example[0][:30] if example else ""}".'
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise _binary(label)
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), remark


def _only_coal(text: str) -> bool:
    """The two bytes of 煤, coal, in GB18030 are also valid UTF-8, for ú."""
    return "ú" in text and text.replace("ú", "").isascii() and not re.search("[A-Za-z]ú|ú[a-z]", text)


def _binary(label: str) -> InputError:
    return InputError(f"{label} is not a text file, nor in a binary format that Graben reads. Export it as CSV.")


def _mostly_utf8(data: bytes) -> bool:
    """Whether this is UTF-8 with a damaged spot, which a code page would garble throughout."""
    text = data.decode("utf-8", "replace")
    sound = re.findall(r"[\u00a0-\u00ff\u3000-\u9fff\uff00-\uffef]", text)
    return len(sound) >= 3 * text.count("\ufffd")


def _legacy_encoding(data: bytes) -> str | None:
    """The likeliest code page. General detectors fail on a few words among numbers, so they come last."""
    sample = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), 2000))
    runs = re.findall(rb"([A-Za-z]?)([\x80-\xff]+)([a-z]?)", sample)
    # Western text has single accented letters, or pairs inside a word; Chinese has pairs that stand apart.
    western = sum(len(run) == 1 or (len(run) < 4 and bool(before and after)) for before, run, after in runs)
    western -= 2 * len(re.findall(rb"[\x81-\x83]", sample))  # Japanese kana start with these
    if _reads(data, "gb18030") and western < _WESTERN_SHARE * len(runs):
        foreign = [letter.encode("gb2312", "ignore") for letter in sample.decode("gb18030") if not letter.isascii()]
        # GB2312 has its punctuation and its everyday characters below D8.
        if sum(b"\xa1" <= code < b"\xd8" for code in foreign) >= _EVERYDAY_SHARE * len(foreign):
            return "gb18030"
    if western >= _WESTERN_SHARE * len(runs) and _reads(data, "windows-1252"):
        return "windows-1252"
    import charset_normalizer

    matches = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES)
    candidates = [*(match.encoding for match in matches), "gb18030", "windows-1252"]
    return next((encoding for encoding in candidates if _reads(data, encoding)), None)


def _reads(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
