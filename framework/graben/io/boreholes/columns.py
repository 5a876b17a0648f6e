"""The columns of borehole tables, and the headings that people give them."""

from __future__ import annotations

from graben.io.inputs import Field


def _field(key: str, aliases: str, length: bool = True) -> Field:
    return Field(key, tuple(aliases.split()), length)


TOTAL_DEPTH = _field(
    "total_depth",
    "max_depth final_depth end_depth hole_depth td eoh length loca_fdep depth profundidade 终孔深度 孔深 钻孔深度 深度",
)
FROM = _field(
    "from", "depth_from from_depth top_depth depth_top md_from top geol_top de 起始深度 顶板深度 层顶深度 顶深 自 从"
)
TO = _field(
    "to",
    "depth_to to_depth base_depth bottom_depth depth_to_base depth_base md_to base bottom geol_base até "
    "终止深度 底板深度 层底深度 底深 止深 累计深度 至 到 depth md 深度",
)
THICKNESS = _field("thickness", "thick espessura 厚度 层厚 分层厚度 煤厚 煤层厚度 length")
# The finest stratigraphic name comes first, and the rock type last.
UNIT = _field(
    "unit",
    "unit_name seam seam_name layer bed camada 煤层名称 煤层编号 煤层号 煤层 地层名称 层位 层名 地层 "
    "stratigraphy strat horizon zone formation geol_geol "
    "lithology lith litho lito rock rock_type 岩性 岩石名称 岩层名称",
    length=False,
)
DEPTH = _field("depth", "at md measured_depth survey_depth distance 测深 测点深度 孔深 深度")
AZIMUTH = _field("azimuth", "azi azim az bearing brg 方位角 方位", length=False)
DIP = _field("dip", "plunge 倾角", length=False)
ZENITH = _field("zenith", "deviation drift 天顶角 顶角 井斜角 井斜 孔斜", length=False)
INCLINATION = _field("inclination", "incl inc", length=False)
