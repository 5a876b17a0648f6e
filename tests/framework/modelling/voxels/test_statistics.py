import numpy as np
import pytest
from scipy import stats

from graben import simulate_voxels
from support.voxels import fence, folded_beds, scatter_registry

TRUTH = 10 * folded_beds((12, 10, 8), classes=3, thickness=2)
REGIONS = [
    {"name": "box", "box": [2, 1, 7, 6], "bottom": 4, "top": 7, "beneath": 2},
    {"name": "wedge", "polygon": [(0.3, 0.2), (11.1, 1.4), (2.6, 8.9)], "bottom": 1.25, "top": 6.5},
]


@pytest.fixture(scope="module")
def result():
    return simulate_voxels(
        fence(TRUTH), shape=TRUTH.shape, realizations=9, regions=REGIONS, registry=scatter_registry()
    )


def test_probability_entropy_and_most_likely_class(result):
    frequency = np.array([(np.array(result.realizations) == code).mean(axis=0) for code in (0, 10, 20)])
    assert np.allclose([np.asarray(result.probabilities[code]) for code in (0, 10, 20)], frequency)
    assert np.allclose(result.probabilities[10][:, 3], frequency[1, :, 3])
    assert np.allclose(result.entropy, stats.entropy(frequency, base=2), atol=1e-6)
    assert (np.take_along_axis(frequency, result.most_likely[None] // 10, 0) == frequency.max(axis=0)).all()


def test_volumes_in_a_box_and_beneath_it(result):
    rows = {(row["region"], row["code"]): row for row in result.summary()["volumes"]}
    for name, levels in (("box", slice(4, 7)), ("2 m beneath box", slice(2, 4))):
        cells = [(codes[2:7, 1:6, levels] == 10).sum() for codes in result.realizations]
        figures = [rows[name, 10][key] for key in ("mean_m3", "p10_m3", "p50_m3", "p90_m3")]
        assert figures == pytest.approx([np.mean(cells), *np.percentile(cells, [10, 50, 90])])


def test_a_prism_counts_cut_cells_in_part(result):
    assert result.volumes["wedge"].sum(axis=1) == pytest.approx((10.8 * 8.7 - 1.2 * 2.3) / 2 * 5.25)


def test_the_table_of_shares(result):
    row = result.summary()["shares"][1]
    on_sections = [100 * (section.codes == 10).mean() for section in fence(TRUTH)]
    assert list(row.values())[2:] == pytest.approx(
        [*on_sections, np.mean(on_sections), 100 * (np.array(result.realizations) == 10).mean()], abs=1e-3
    )
