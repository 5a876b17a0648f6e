import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graben.structure.faults import sites_at
from graben_builtins.kriging.filters import FaultPolygonFilter, NoFilter
from graben_interfaces import FOOT, HANGING, Fault, FaultEnd, FaultNetwork, SeedFilter, SeedRules, Sites
from support.kriging import ORIGIN, random_field

OPEN = (FaultEnd("infinite"), FaultEnd("infinite"))


def band(name, kind, hanging_x, foot_x, bend=0.0):
    """A fault that runs north, so that its hanging wall lies to the west. It bends east in the middle."""
    y = np.linspace(-500, 500, 41)
    walls = (np.c_[ORIGIN + np.c_[x + bend * (1 - (y / 500) ** 2), y], 0 * y] for x in (hanging_x, foot_x))
    return Fault(name, kind, *walls, OPEN)


GAP, OVERLAP, CLIFF = band("N", "normal", -20, 20), band("R", "reverse", 50, -50), band("V", "vertical", 0, 0)


def at(x, y, *walls):
    """A site with its walls of the faults 0, 1 and so on; 0 where it has none."""
    faults = np.flatnonzero(walls)
    return Sites.labelled([ORIGIN + np.array([x, y])], [0] * len(faults), faults, np.array(walls)[faults])


def verdict(faults, site, seed):
    rules = FaultPolygonFilter().rules(FaultNetwork(tuple(faults)))
    (found,) = rules.explain(site, seed)
    assert rules.admits(site, seed, np.array([[0, -1]])).tolist() == [[found.admitted, False]]
    return found.admitted, found.rule, found.fault


def test_rule_a_admits_a_clear_line():
    assert verdict([GAP], at(-100, 0), at(-300, 200)) == (True, "a", None)


def test_rule_b_parts_the_two_sheets_of_an_overlap_though_no_line_is_crossed():
    assert verdict([OVERLAP], at(0, 0, HANGING), at(10, 100, FOOT)) == (False, "b", "R")
    assert verdict([OVERLAP], at(0, 0, FOOT), at(0, 0, HANGING)) == (False, "b", "R")


def test_rule_c_refuses_a_seed_across_a_vertical_fault():
    assert verdict([CLIFF], at(-100, 0), at(100, 30)) == (False, "c", "V")
    assert verdict([CLIFF], at(-100, 0), at(0, 25, FOOT)) == (False, "c", "V")
    assert verdict([CLIFF], at(-100, 0), at(0, 25, HANGING)) == (True, "a", None)


@pytest.mark.parametrize("fault", [GAP, OVERLAP])
def test_rule_d_refuses_a_seed_beyond_both_cutoff_lines(fault):
    assert verdict([fault], at(-100, 0), at(100, 30)) == (False, "d", fault.name)


def test_rule_e_refuses_a_seed_on_a_normal_fault_from_the_side_of_its_gap():
    on_an_uncut_sheet = at(0, 0)
    assert verdict([GAP], on_an_uncut_sheet, at(20, 50, FOOT)) == (False, "e", "N")
    assert verdict([GAP], at(-100, 0), at(20, 50, FOOT)) == (False, "e", "N")
    assert verdict([GAP], at(20, 50, FOOT), at(-100, 0)) == (False, "e", "N")
    assert verdict([GAP], at(100, 0), at(20, 50, FOOT)) == (True, "a", None)


@pytest.mark.parametrize(
    ("kind", "hanging_x", "foot_x"), [("normal", -20, 20), ("reverse", 50, -50), ("vertical", 0, 0)]
)
def test_rule_f_admits_the_same_wall_across_a_bend(kind, hanging_x, foot_x):
    bent = band("B", kind, hanging_x, foot_x, bend=-300)
    site, seed = (at(*(bent.hanging[row, :2] - ORIGIN), HANGING) for row in (2, 38))
    assert verdict([bent], site, seed) == (True, "f", "B")


def test_rule_g_keeps_a_site_from_looking_off_the_edge_of_its_sheet():
    assert verdict([OVERLAP], at(0, 0, HANGING), at(200, 0)) == (False, "g", "R")
    assert verdict([OVERLAP], at(0, 0, FOOT), at(-200, 0)) == (False, "g", "R")


def test_rule_h_refuses_a_seed_whose_sheet_ends_before_the_site():
    assert verdict([OVERLAP], at(200, 0), at(0, 0, HANGING)) == (False, "h", "R")
    assert verdict([OVERLAP], at(-200, 0), at(0, 0, FOOT)) == (False, "h", "R")


def test_rule_i_admits_a_line_over_or_under_the_edge_of_another_sheet():
    assert verdict([OVERLAP], at(-200, 0), at(0, 0, HANGING)) == (True, "i", "R")
    assert verdict([OVERLAP], at(0, 0, FOOT), at(200, 0)) == (True, "i", "R")


def test_the_middle_sheet_of_two_thrusts_sees_only_itself():
    faults = [OVERLAP, band("R2", "reverse", 20, -90)]
    middle = at(0, 0, HANGING, FOOT)
    assert verdict(faults, middle, at(-70, 40, 0, FOOT))[0]
    assert verdict(faults, middle, at(40, 40, HANGING, 0))[0]
    assert verdict(faults, middle, at(-200, 0)) == (False, "g", "R2")
    assert verdict(faults, middle, at(200, 0)) == (False, "g", "R")


def test_a_bend_in_the_host_is_no_way_round_a_fault_that_stops_on_it():
    host = band("host", "normal", -20, 20, bend=-300)
    line = np.c_[ORIGIN + np.c_[np.linspace(-900, -320, 9), np.zeros(9)], np.zeros(9)]
    branch = Fault("branch", "vertical", line, line, (FaultEnd("infinite"), FaultEnd("truncated", 0, HANGING)))
    site, seed = (at(*(host.hanging[row, :2] - ORIGIN), HANGING) for row in (2, 38))
    assert not verdict([host, branch], site, seed)[0]


def test_a_site_beyond_its_cutoff_line_sees_its_own_wall():
    for fault, x in ((GAP, 60), (OVERLAP, 90), (CLIFF, 40)):
        assert verdict([fault], at(x, 0, HANGING), at(-300, 100))[0]
        assert not verdict([fault], at(x, 0, HANGING), at(300, 100))[0]


def test_a_tip_is_seen_from_both_walls_of_a_bent_fault():
    bent = band("B", "vertical", 0, 0, bend=300)
    with_tips = Fault("B", "vertical", bent.hanging, bent.foot)
    assert verdict([with_tips], at(310, 0), at(0, 500))[0]
    assert verdict([with_tips], at(290, 0), at(0, 500))[0]


@given(st.integers(0, 10**6))
def test_among_straight_faults_a_seed_is_admitted_if_shapely_finds_no_fault_between(seed):
    field = random_field(8, (2500.0, 2500.0), seed, ("normal", "vertical"))
    network, sites = field.network(), field.scatter(40, seed)
    candidates = np.tile(np.arange(len(sites)), (len(sites), 1))
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(sites.xy[:, None], sites.xy[None]), 2))
    clear = ~shapely.intersects(lines, shapely.MultiLineString([fault.trace for fault in network]))
    assert (FaultPolygonFilter().rules(network).admits(sites, sites, candidates) == clear).all()


@given(st.integers(0, 10**6))
def test_admission_is_mutual_and_agrees_with_its_explanation(seed):
    field = random_field(6, (1500.0, 1500.0), seed, ("normal", "reverse", "vertical"))
    network = field.network(spacing=25)
    rules, sites = FaultPolygonFilter().rules(network), field.samples(400, network, seed).sites[::23]
    first, second = np.indices((len(sites), len(sites)))
    admitted = rules.admits(sites, sites, second)
    assert admitted.diagonal().all()
    assert (admitted == admitted.T).all()
    assert admitted.ravel().tolist() == [v.admitted for v in rules.explain(sites[first.ravel()], sites[second.ravel()])]


@given(st.integers(0, 10**6))
def test_each_sheet_of_a_random_network_sees_exactly_one_sheet_close_by(seed):
    """So the filter and the framework agree on the n + 1 - m sheets under n overlaps and m gaps."""
    network = random_field(7, (600.0, 600.0), seed, ("reverse", "reverse", "normal")).network()
    rings = np.array([shapely.Polygon(np.r_[f.hanging, f.foot[::-1]][:, :2]) for f in network])
    xy = np.vstack([fault.trace for fault in network]) + np.random.default_rng(seed).normal(0, 3, 2)
    xy = xy[shapely.distance(shapely.union_all(shapely.boundary(rings)), shapely.points(xy)) > 0.5]
    change = np.array([1 if fault.kind == "reverse" else -1 for fault in network])
    sites, position = sites_at(network, xy)
    expected = np.maximum(1 + change @ shapely.contains_xy(rings[:, None], *xy.T), 0)
    assert np.bincount(position, minlength=len(xy)).tolist() == expected.tolist()
    beside = Sites(sites.xy + 0.2, sites.faults, sites.walls)
    candidates = np.where(position[:, None] == position, np.arange(len(sites)), -1)
    assert (FaultPolygonFilter().rules(network).admits(sites, beside, candidates) == np.eye(len(sites))).all()


def test_none_admits_all_but_the_padding(registry):
    rules = registry.create(SeedFilter, "none").rules(FaultNetwork((GAP,)))
    assert rules.admits(at(-100, 0), at(100, 0), np.array([[0, -1]])).tolist() == [[True, False]]
    assert NoFilter().rules(FaultNetwork()).explain(at(0, 0), at(1, 1))[0].admitted


def test_a_verdict_reads_as_a_sentence_with_rule_and_fault():
    (found,) = FaultPolygonFilter().rules(FaultNetwork((GAP,))).explain(at(-100, 0), at(100, 0))
    assert str(found) == "refused by rule d, fault N: the line between site and seed crosses both cut-off lines."


def test_a_filter_without_reasons_still_gives_its_verdicts():
    class Westward(SeedRules):
        def admits(self, sites, seeds, candidates):
            return seeds.xy[candidates, 0] < sites.xy[:, :1]

    verdicts = Westward().explain(Sites.plain([[0, 0], [0, 0]]), Sites.plain([[-1, 0], [1, 0]]))
    assert [(v.admitted, v.rule) for v in verdicts] == [(True, None), (False, None)]


def test_a_candidate_that_is_no_seed_is_an_error():
    with pytest.raises(IndexError):
        FaultPolygonFilter().rules(FaultNetwork((GAP,))).admits(at(0, 0), at(1, 1), np.array([[1]]))
