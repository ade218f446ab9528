import re

import pytest

from sunvane_ui.widgets.sources import use_file
from tests.builders import write_project, write_series
from tests.ui.test_pages import errors, named, opened, plain

__all__ = ["opened"]

pytestmark = pytest.mark.slow


def page(opened, folder, step_minutes, kwh):
    write_series(folder / "meter.csv", step_minutes, "2022-01-01", **{"Usage (kWh)": kwh})
    return opened(write_project(folder, load={"file": "meter.csv"}), "load")


def yearly_kwh(app):
    assert not errors(app)
    return float(re.sub(r"\D", "", named(app.metric, "kWh a year").value))


def test_a_part_year_is_completed_with_a_picture(opened, tmp_path):
    app = page(opened, tmp_path, 30, [0.5] * 48 * 146)
    named(app.button, "Complete it from its own days").click().run()
    assert yearly_kwh(app) == 8760
    assert "**What was filled: 60.0% of the time**" in [plain(one.value) for one in app.markdown]


def test_daily_readings_get_a_shape(opened, tmp_path):
    app = page(opened, tmp_path, 1440, [10.0] * 365)
    named(app.selectbox, "Spread the readings as in").select("house").run()
    assert yearly_kwh(app) == 3650
    assert named(app.selectbox, "Source").value == "file"


def test_a_long_file_gives_its_latest_year(opened, tmp_path):
    app = page(opened, tmp_path, 60, [1.0] * 8760 + [2.0] * 8760)
    named(app.button, "Use its latest year").click().run()
    assert yearly_kwh(app) == 17_520
    assert named(app.text_input, "First day").value == "2023-01-01"
    session = app.session_state["session"]
    use_file(session, "load", write_series(tmp_path / "new.csv", 60, "2021-01-01", kW=[1.0] * 24 * 400))
    assert str(session.draft.value("load.first_day")) == "2021-02-05"
