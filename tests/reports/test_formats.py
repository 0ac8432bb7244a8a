import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.formats import excel_format, money_format, show_estimate, show_roughly


@pytest.mark.parametrize(
    ("value", "half_width", "total", "text"),
    [
        (12_739_778_412.86, 4.6e6, 1.4e10, "12,740 ± 5 million"),
        (12_746_756_100.0, 1.23e8, 1.4e10, "12,750 ± 120 million"),
        (-26_123_456.0, 4.2e5, 1.4e10, "−26.1 ± 0.4 million"),
        (12_739_778_412.86, None, 1.4e10, "12,739.8 million"),
        (12_739_778.41, 4600, 1.4e7, "12,740,000 ± 5,000"),
        (61.3512, 0.213, 1138.3, "61.35 ± 0.21"),
        (2425.39939, 0.0, 2500, "2,425.40"),
        (970.873786, 1e-13, 1000, "970.87 ± 0.00"),
    ],
)
def test_an_amount_has_the_digits_that_its_interval_supports(value, half_width, total, text):
    assert show_estimate(value, half_width, money_format(total, half_width)) == text


@given(st.floats(1, 1e13), st.floats(1e-5, 1))
def test_rounding_moves_an_amount_by_little_beside_its_interval(value, share):
    text = show_estimate(value, share * value, money_format(value, share * value))
    shown = float(text.split()[0].replace(",", "")) * (1e6 if text.endswith("million") else 1)
    assert abs(shown - value) <= share * value / 5


def test_a_lone_amount_has_three_digits_and_a_workbook_shows_whole_units():
    assert [show_roughly(amount) for amount in (0, 1.2345, -45_678, 2.5e9)] == ["0", "1.23", "−45,700", "2,500 million"]
    assert [excel_format(form) for form in (",.1M", ",.-2f", ",.2f")] == ["#,##0", "#,##0", "#,##0.00"]
