from hypothesis import given
from hypothesis import strategies as st

from graben.core.boreholes.holes import Boreholes
from graben.core.boreholes.intercepts import find_intercepts
from graben.core.boreholes.order import infer_order, out_of_order
from graben.io.boreholes.checks import check_logs
from graben_interfaces import Monitor
from support.logs import hole

UNITS = {name.lower(): name for name in "ABCDEF"} | {"2-2煤": "A"}


def passes(*rows):
    return [
        (i.unit, i.top, i.base, i.entry_seen, i.exit_seen) for i in find_intercepts(hole("H", *rows), UNITS, {"fault"})
    ]


def logs_of(*sequences):
    holes = [hole(f"H{n}", *((30 * k, 30 * k + 1, unit) for k, unit in enumerate(s))) for n, s in enumerate(sequences)]
    return [find_intercepts(each, UNITS) for each in holes]


def test_rows_partings_and_aliases_make_one_intercept():
    (found,) = find_intercepts(hole("H", (5, 6, "A"), (6, 7, "２-2 煤"), (7, 7.5, "shale"), (7.5, 9, "a")), UNITS)
    assert (found.top, found.base, found.net) == (5, 9, 3.5)
    assert found.contact(roof=True)[2] == 95 and found.contact(roof=False)[2] == 91


def test_a_distant_repeat_or_one_across_another_unit_is_a_second_intercept():
    assert len(passes((5, 6, "A"), (40, 41, "A"))) == 2
    assert [p[0] for p in passes((5, 6, "A"), (6, 7, "B"), (7, 8, "A"))] == ["A", "B", "A"]


def test_a_fault_row_hides_the_contacts_that_it_touches():
    assert passes((5, 6, "A"), (6, 7, "Fault"), (7, 8, "A")) == [("A", 5, 6, True, False), ("A", 7, 8, False, True)]


def test_of_two_overlapping_units_the_first_holds():
    assert [p[:3] for p in passes((5, 7, "A"), (6, 9, "B"))] == [("A", 5, 7), ("B", 7, 9)]


def test_overlaps_gaps_and_empty_logs_are_reported_by_name():
    holes = (
        hole("ZK1", (0, 10, "rock"), (8, 20, "A"), collar=(0, 0, 0)),
        hole("ZK2", (0, 10, "rock"), (12, 20, "A"), collar=(50, 0, 0), total_depth=15),
        hole("ZK3", collar=(50, 0, 0)),
    )
    monitor = Monitor()
    check_logs(Boreholes(holes), monitor)
    expected = [
        "overlap in ZK1 (8 to 10 m)",
        "gap in ZK2 (10 to 12 m)",
        "no log for ZK3",
        "depth in ZK2",
        "ZK2 and ZK3",
    ]
    assert [part in text for part, text in zip(expected, monitor.warnings, strict=True)] == [True] * 5


def test_a_table_of_seams_alone_has_no_gaps_to_report():
    monitor = Monitor()
    check_logs(Boreholes((hole("ZK1", (50, 52, "A"), (80, 81, "B")),)), monitor)
    assert monitor.warnings == []


@given(st.permutations("ABCDEF"), st.randoms())
def test_the_order_follows_from_holes_that_each_see_two_units(order, random):
    sequences = [order[k : k + 2] for k in range(5)]
    random.shuffle(sequences)
    assert infer_order(logs_of(*sequences)) == list(order)


def misplaced(logs):
    rank = {unit: place for place, unit in enumerate(infer_order(logs))}
    return [sorted(intercept.unit for intercept in out_of_order(log, rank)) for log in logs]


def test_a_thrust_repeat_is_no_contradiction():
    logs = logs_of("ABC", "ABCABC", "BCABC", "ABAC")
    assert infer_order(logs) == ["A", "B", "C"] and misplaced(logs) == [[]] * 4


def test_two_units_that_contradict_only_each_other_are_both_out_of_order():
    assert misplaced(logs_of("ABC", "ABC", "ACB")) == [[], [], ["B", "C"]]


def test_one_misplaced_unit_does_not_cost_the_others():
    assert misplaced(logs_of("ABCD", "ABCD", "DABC")) == [[], [], ["D"]]
