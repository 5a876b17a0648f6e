"""Against Python's own printing of numbers."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from graben_builtins.formats.text_columns import decimal_field, integer_field, lines, text_field


def printed(field):
    return lines([field, "\n"]).decode().split("\n")[:-1]


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(-2000, 2000), min_size=1))
@example([0, 1000, -1_000_000, 999])
def test_integers(numbers):
    assert printed(integer_field(np.array(numbers))) == list(map(str, numbers))


@given(st.lists(st.integers(-(10**15) + 1, 10**15 - 1) | st.integers(-2000, 2000).map(lambda n: 1000 * n), min_size=1))
def test_micrometres(counts):
    values = np.array(counts) / 1e6
    assert printed(decimal_field(values)) == [f"{value:.6f}" for value in values]
    shortest = [np.format_float_positional(value, trim="0") for value in values]
    assert printed(decimal_field(values, shortest=True)) == shortest


def test_rounding_and_what_has_no_six_decimals():
    assert printed(decimal_field(np.array([0.9999996, -1e-9, np.nan]), shortest=True)) == ["1.0", "0.0", ""]
    huge = np.array([1234567890123.1, -np.inf, np.nan, 2])
    assert printed(decimal_field(huge, shortest=True)) == ["1234567890123.1", "-inf", "", "2.0"]


@given(st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\n")), min_size=1))
def test_texts(texts):
    assert printed(text_field(texts)) == texts
