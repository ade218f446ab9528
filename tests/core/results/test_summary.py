"""What a prompt and a notebook show of an answer."""

import pytest
import vl_convert

import sunvane
from tests.answers import every_answer
from tests.builders import hybrid
from tests.plugins.report.test_report import HOSTILE, Tags

pytestmark = pytest.mark.slow


def test_every_answer_is_short_and_has_its_charts(tmp_path):
    charts = {}
    for name, answer in every_answer(tmp_path).items():
        answer = answer.model_copy(update={"name": HOSTILE, "warnings": [HOSTILE]})
        assert len(repr(answer)) < 450
        assert repr(answer) == str(answer)
        page = Tags(answer._repr_html_())
        assert "script" not in dict(page.found)
        assert page.text.count(HOSTILE) == 2
        charts[name] = answer.charts()
    assert {"hardest_week", "energy_by_month", "costs", "cash_flow"} <= charts["simulate"].keys() & charts[
        "optimise"
    ].keys()
    assert all(charts[name] for name in ("risk", "mix", "breakeven", "sensitivity", "outage", "inspect"))
    assert "Energy by month" in vl_convert.vegalite_to_svg(charts["simulate"]["energy_by_month"].to_dict())


def test_a_result_shows_its_design_and_cost(tmp_path):
    result = sunvane.simulate(hybrid(tmp_path))
    assert f"Net present cost: {result.economics.npc:,.0f} USD" in repr(result)
    assert "PV, roof: 40 kW" in repr(result)
