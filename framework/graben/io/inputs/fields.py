"""The columns that Graben looks for, and the headings that people give them."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache

METRES_PER = {
    "m": 1.0, "米": 1.0, "metres": 1.0, "meters": 1.0, "masl": 1.0, "km": 1000.0, "千米": 1000.0, "cm": 0.01,
    "厘米": 0.01, "mm": 0.001, "毫米": 0.001, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "英尺": 0.3048,
    "usft": 1200 / 3937, "ftus": 1200 / 3937, "yd": 0.9144, "yards": 0.9144,
    "in": 0.0254, "inch": 0.0254, "inches": 0.0254, "fathoms": 1.8288,
}  # fmt: skip
_UNITS = "|".join([*METRES_PER, "deg", "degrees", "°", "度", "ms"])
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]|【([^【】]*)】")
# Chinese needs no blank before a unit, but there 度 (degrees) is a unit only after an angle: 厚度 is the thickness.
_TRAILING_UNIT = re.compile(rf"(?<=.)(?:[\s_/,]+(?:in )?|(?<=[角向位])|(?<=[\u4e00-\u9fff])(?!度))({_UNITS})$")


def plain(text: str) -> str:
    """Text without regard to case, width or the way its accents are encoded."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> tuple[str, str]:
    """A heading without case, punctuation and unit, and the unit or other remark.

    >>> parse_heading("Ｈole_ID"), parse_heading("Depth (ft)"), parse_heading("厚度/m")
    (('holeid', ''), ('depth', 'ft'), ('厚度', 'm'))
    >>> parse_heading("厚度"), parse_heading("倾角度")
    (('厚度', ''), ('倾角', '度'))
    """
    text = re.sub(r"\bu\.?s\.?[ _-]?(survey[ _-]?)?(feet|foot|ft)\b", "usft", plain(heading))
    remarks = ["".join(groups).strip().removeprefix("in ") for groups in _BRACKETS.findall(text)]
    text = _BRACKETS.sub("", text).strip() or text
    if unit := _TRAILING_UNIT.search(text):
        text, remarks = text[: unit.start()], [unit[1]]
    units = [remark for remark in remarks if re.match(rf"({_UNITS})\b", remark)]
    return re.sub(r"[\W_]+", "", text), (units or remarks or [""])[0]


def unit_in(heading: str) -> str | None:
    """The unit of length that a heading states, as a key of `METRES_PER`.

    >>> unit_in("Depth (ft bgs)"), unit_in("Depth (in metres)"), unit_in("Depth (top)")
    ('ft', 'metres', None)
    """
    word = re.split(r"\W", parse_heading(heading)[1])[0]
    return word if word in METRES_PER else None


@dataclass(frozen=True)
class Field:
    """A column to look for.

    Attributes
    ----------
    key
        Its name in the project's `columns`, and its first heading.
    aliases
        Other headings, best first. Case, width, blanks, punctuation and units do not matter.
    length
        Whether it holds lengths, which are converted to metres.
    """

    key: str
    aliases: tuple[str, ...] = ()
    length: bool = False

    @cached_property
    def ranks(self) -> dict[str, int]:
        names = dict.fromkeys(parse_heading(name)[0] for name in (self.key, *self.aliases))
        return {name: rank for rank, name in enumerate(names)}

    def rank(self, heading: str) -> int | None:
        """How well a heading fits, 0 being best; None if it does not."""
        return self.ranks.get(parse_heading(heading)[0])


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Headings that say which axis they hold, whatever the project says of x, y and z.
EASTINGS = Field("easting", _words("east eastings x_utme utme utm_east loca_nate rechtswert 东坐标 东 横坐标 e"))
NORTHINGS = Field("northing", _words("north northings y_utmn utmn utm_north loca_natn hochwert 北坐标 北 纵坐标 n"))
LONGITUDES = Field("longitude", _words("lon long lng 经度"))
LATITUDES = Field("latitude", _words("lat 纬度"))
ELEVATIONS = Field(
    "elevation",
    _words(
        "elev collar_elevation collar_rl rl ground_level ground_elevation loca_gl altitude cota "
        "高程 标高 孔口标高 孔口高程 地面标高 地面高程 底板标高 底板高程 顶板标高"
    ),
)
DEPTHS = Field("tvdss", _words("z_tvdss tvd_msl depth 深度"))


def _axis(letter: str, *named: Field) -> Field:
    forms = ("{}_coord", "{}_coordinate", "coord_{}", "{}_collar", "collar_{}", "utm_{}", "{}_utm", "point_{}")
    spelled = [form.format(letter) for form in (*forms, "surface_{}", "{}_value", "{}坐标", "坐标{}")]
    return Field(letter, (*spelled, *(name for field in named for name in (field.key, *field.aliases))), length=True)


X = _axis("x", EASTINGS, LONGITUDES)
Y = _axis("y", NORTHINGS, LATITUDES)
Z = _axis("z", ELEVATIONS, Field("h", ("height", "contour", "level", "等高线")), DEPTHS)
HOLE = Field(
    "hole",
    _words(
        "hole_id hole_name hole_no bhid dhid borehole borehole_id borehole_name drillhole drillhole_id well well_name "
        "well_id wellbore loca_id furo 钻孔名称 钻孔名 钻孔编号 钻孔号 孔号 钻孔 孔名 井号 井名 "
        "well_identifier uwi hole_number borehole_no bore bore_id boring boring_id bh bh_id sondeo sondage bohrung "
        "name 名称 block_title"
    ),
)
HORIZON = Field(
    "horizon", _words("surface surface_name horizon_name seam 层位 煤层 煤层名称 煤层编号 地层名称 block_title")
)
FAULT = Field(
    "fault",
    _words("fault_name fault_id 断层 断层名称 断层编号 断层号 断层名 name 名称 label block_title"),
)
KIND = Field("kind", _words("fault_kind fault_type slip_type 断层性质 断层类型 性质 type 类型"))
WALL = Field("wall", _words("side cutoff 盘 盘别 上下盘 断盘"))
PART = Field("part", _words("poly_id polygon_id line_id seg_id segment_id segment stick stick_id ring line 线号 段号"))
ORDER = Field("order", _words("seq sequence vertex vertex_index vertex_no point_order 点序"))
THROW = Field("throw", _words("max_throw 落差 断距 最大落差"), length=True)
DIP = Field("dip", _words("dip_angle average_dip 倾角"))
DIP_DIRECTION = Field("dip_direction", _words("dip_dir dip_azimuth 倾向"))
AGE = Field("age", _words("期次"))
NAME = Field("name", _words("polygon area block lease label 名称 块段 采区 block_title"))
QUALIFIER = Field("qualifier", _words("qlf qual pick_qualifier top_qualifier pick_status"))

STANDARD = (X, Y, Z, HOLE, HORIZON, FAULT, KIND, WALL, PART, ORDER, THROW, DIP, DIP_DIRECTION, AGE, NAME, QUALIFIER)
