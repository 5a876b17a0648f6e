"""The columns of borehole tables, and the headings that people give them."""

from __future__ import annotations

from graben.io.inputs import Field


def _field(key: str, aliases: str, length: bool = True) -> Field:
    return Field(key, tuple(aliases.split()), length)


TOTAL_DEPTH = _field(
    "total_depth",
    "max_depth final_depth end_depth hole_depth drilled_depth total_length hole_length td eoh length loca_fdep depth "
    "profundidade endteufe 终孔深度 孔深 钻孔深度 深度",
)
FROM = _field(
    "from",
    "depth_from from_depth top_depth depth_top depth_to_top roof_depth start_depth md_from from_md top_md md_top mfrom "
    "top roof geol_top de desde von 起始深度 顶板深度 层顶深度 顶界深度 顶深 起深 自 从",
)
# A plain depth is the base of a bed in a driller's log, and its top in a table of formation tops.
PLAIN_DEPTH = _field("depth", "md measured_depth 深度 孔深")
TO = _field(
    "to",
    "depth_to to_depth base_depth bottom_depth depth_to_base depth_base depth_bottom floor_depth end_depth md_to to_md "
    "base_md md_base mto base bottom bot floor geol_base até hasta bis 终止深度 底板深度 层底深度 底界深度 底深 止深 "
    "换层深度 累计深度 累深 累计厚度 累厚 至 到 " + " ".join((PLAIN_DEPTH.key, *PLAIN_DEPTH.aliases)),
)
THICKNESS = _field("thickness", "thick thk espessura espesor mächtigkeit 厚度 层厚 分层厚度 煤厚 煤层厚度 length")

SEAM = _field("seam", "seam_name seam_id ply layer bed camada 煤层名称 煤层编号 煤层号 煤层", length=False)
FORMATION = _field(
    "formation",
    "地层名称 层位 层名 地层 stratigraphy strat strat_unit horizon zone formation_name fm marker "
    "top_name surface_name geol_geol",
    length=False,
)
LITHOLOGY = _field(
    "lithology",
    "lith litho lito lith_code litho_code rock rock_type rock_code geology soil soil_type material "
    "岩性 岩石名称 岩层名称 岩土名称",
    length=False,
)
# The finest stratigraphic name comes first, and the rock type last.
UNIT = Field(
    "unit", ("unit_name", *(name for field in (SEAM, FORMATION, LITHOLOGY) for name in (field.key, *field.aliases)))
)

DEPTH = _field("depth", "at md measured_depth survey_depth distance 测深 测点深度 孔深 深度")
AZIMUTH = _field("azimuth", "azi azim azm az bearing brg collar_azimuth hole_azimuth azimute 方位角 方位", length=False)
DIP = _field("dip", "collar_dip hole_dip plunge 倾角", length=False)
ZENITH = _field("zenith", "deviation drift 天顶角 顶角 井斜角 井斜 孔斜", length=False)
INCLINATION = _field("inclination", "incl inc", length=False)
ANGLES = (ZENITH, INCLINATION, DIP)
