import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from sunvane.sdk import Context, Site
from sunvane_synthetic.appliances import ApplianceLoad
from tests.builders import project

TV = {"watts": 60, "hours_per_day": 2, "times": [18, 1]}


def load_of(*appliances, **keys):
    return ApplianceLoad(appliances=list(appliances), **keys).load_kw(Context(Site(), [])).values


@settings(max_examples=25)
@given(st.floats(0.01, 1), st.integers(0, 23), st.integers(1, 23), st.floats(0, 9), st.sampled_from([None, 7, 45]))
def test_energy_is_exact_and_nothing_runs_outside_its_times(share, start, hours, number, spell):
    one = {"watts": 100, "number": number, "hours_per_day": share * hours, "times": [start, (start + hours) % 24]}
    kw = load_of(one | {"spell_minutes": spell}, homes=3, step_minutes=30)
    assert kw.sum() / 2 == pytest.approx(0.3 * number * share * hours * 365, rel=1e-9, abs=1e-9)
    assert 0 <= kw.min() <= kw.max() <= 0.3 * number + 1e-9
    assert not kw[(np.arange(len(kw)) // 2 - start) % 24 >= hours].any()


def test_many_homes_peak_less_than_their_sum():
    """A spell of 2 hours that starts at random within 5 covers the middle in 2 of 5 homes; 2.4 of 4.6 on a long day."""
    one, many = (load_of(TV, homes=homes).max() / (0.06 * homes) for homes in (1, 1000))
    assert one == pytest.approx(1)
    assert 2.4 / 4.6 < many < 0.6


def test_days_months_and_seeds():
    kw = load_of(TV | {"days": [6, 7], "months": [1]}, step_minutes=60)
    assert kw.sum() == pytest.approx(8 * 0.12)
    assert np.array_equal(load_of(TV), load_of(TV))
    assert not np.array_equal(load_of(TV), load_of(TV, seed=1))


def test_more_hours_than_its_times_hold_are_refused(tmp_path):
    with pytest.raises(sunvane.InputError, match="do not fit") as caught:
        project(tmp_path, load={"appliances": [TV, TV | {"hours_per_day": 8}]})
    assert caught.value.key == "load.appliances.2.hours_per_day"


def test_a_shape_is_scaled_by_the_day(tmp_path):
    built = project(tmp_path, load={"shape": "clinic", "kwh_per_day": 12})
    assert sunvane.simulate(built).energy.load_kwh == pytest.approx(12 * 365)
