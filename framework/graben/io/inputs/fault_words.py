"""The words that files use for a fault's kind, wall and dip direction."""

from __future__ import annotations

from collections.abc import Iterable

from graben.io.inputs.fields import parse_heading


def _vocabulary(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in (meaning, *words.split())}


KINDS = _vocabulary(
    {
        "normal": "n normalfault extensional 正 正断层",
        "reverse": "r reversefault thrust thrustfault inverse 逆 逆断层 逆冲断层 逆掩断层",
        "vertical": "v verticalfault strikeslip dextral sinistral transform 直立 直立断层 垂直断层 平移断层 走滑断层",
    }
)
WALLS = _vocabulary({"hanging": "hangingwall hw h 上盘 上", "foot": "footwall fw f 下盘 下"})

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_NAMES = "north northeast east southeast south southwest west northwest 北 北东 东 南东 南 南西 西 北西"
COMPASS = (
    {point: 22.5 * index for index, point in enumerate(_POINTS.split())}
    | {name: 45.0 * (index % 8) for index, name in enumerate(_NAMES.split())}
    | {"东北": 45.0, "东南": 135.0, "西南": 225.0, "西北": 315.0}
)


def word(text: str) -> str:
    """Text without case, blanks, punctuation and remarks in brackets."""
    return parse_heading(text)[0]


def plugin_named(text: str, names: Iterable[str]) -> str | None:
    """The name that the text spells, whatever its case and punctuation. An exact match goes first."""
    matches = [name for name in names if word(name) == word(text)]
    return text if text in matches else next(iter(matches), None)


def kind_of(text: str) -> str | None:
    """The sense that the text names, or None. Oblique slip, as in "Dextral-Normal", goes by its dip slip."""
    if word(text) in KINDS:
        return KINDS[word(text)]
    kinds = {KINDS.get(word(part)) for part in text.replace("-", " ").replace("_", " ").split()} - {None}
    kinds -= {"vertical"} if len(kinds) > 1 else set()
    return kinds.pop() if len(kinds) == 1 else None
