"""The names of a statement's columns, and the labels that it gives by itself."""

HEADINGS = ("seam", "status", "reason", "class", "polygon", "depth", "thickness")
AMOUNTS = ("tonnes", "volume_m3", "parting_tonnes", "parting_m3", "area_m2")

RESOURCE, EXCLUDED, CUT_OFF, UNCLASSIFIED = STATUSES = ("resource", "excluded", "cut off", "unclassified")
NO_POLYGON = "(outside)"
FAULT_STAND_OFF = "fault stand-off"
