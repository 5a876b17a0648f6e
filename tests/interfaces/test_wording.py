import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graben_interfaces import Monitor
from graben_interfaces.wording import format_number


@settings(derandomize=True, max_examples=200)
@given(st.floats(-1e15, 1e15), st.integers(1, 6))
def test_a_number_has_no_exponent_and_keeps_its_digits(value, digits):
    text = format_number(value, digits)
    assert "e" not in text
    assert text != "-0"
    assert float(text.replace(",", "")) == pytest.approx(value, rel=0.51 * 10 ** (1 - digits), abs=1e-12)


def test_warnings_keep_their_rank_through_a_worker():
    worker, monitor = Monitor(), Monitor()
    worker.warn("a remark", "minor")
    worker.warn("a doubt")
    worker.about("M3").warn("a contradiction", "serious")
    monitor.absorb(worker)
    assert monitor.ranked() == ["M3: a contradiction", "a doubt", "a remark"]
    assert monitor.warnings == worker.warnings
