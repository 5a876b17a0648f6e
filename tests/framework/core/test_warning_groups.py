from graben.core.warning_groups import group_warnings


def test_alike_warnings_take_one_line_at_the_rank_of_the_first():
    files = [f'wells/{name}.rmswell: z is read from "TVD", not "Z{name}". Say which.' for name in "ABCDEFGH"]
    faults = [f"fault {name} lies outside the area and cuts no unit. Check it." for name in ("North", "Main", "Old")]
    other = "unit M3 has no volume in the area. Check the extent."
    groups = group_warnings([files[0], other, *faults, *files[1:]])
    assert [group.warnings for group in groups] == [tuple(files), (other,), tuple(faults)]
    assert groups[0].text.startswith(f"{files[0]} There are 7 more like this: wells/B.rmswell, wells/C.rmswell,")
    assert groups[2].text.endswith("There are 2 more like this: Main, Old.")


def test_a_pair_and_warnings_that_differ_stay_apart():
    warnings = ["a.csv: z is zero.", "b.csv: z is zero.", "c.csv: the outline crosses itself.", "d.csv: it is empty."]
    assert [group.text for group in group_warnings(warnings)] == warnings
