"""A plugin's new kind of source shows up everywhere, and each key has words for people."""

from typing import ClassVar

import numpy as np
import pytest
from pydantic import Field

import sunvane
from sunvane.parameters import label_of_field
from sunvane.project.tables import SETTINGS
from sunvane.sdk import Clock, Series, Source, UnitOutput
from sunvane_report import write_report
from tests.builders import write_project
from tests.core.authoring.test_conformance import registry_with
from tests.core.plugins.test_registry import plugin


class Tidal(Source):
    """Half its rating, always."""

    kind: ClassVar[str] = "tidal"
    kind_title: ClassVar[str] = "tidal stream"
    name: ClassVar[str] = "rotor"
    size_key: ClassVar[str] = "kw"

    kw: float = Field(ge=0, description="Rated power.")
    depth_m: float = Field(20, description="Of the hub.")

    def output(self, context):
        return UnitOutput(Series(Clock.of_year(), np.full(8760, 0.5)))


@pytest.fixture
def tidal(tmp_path, monkeypatch):
    registry = registry_with(plugin(sunvane_models=[Tidal]))
    for home in ("sunvane.project.loading", "sunvane_ui.drafts.draft"):
        monkeypatch.setattr(f"{home}.installed_plugins", lambda: registry)
    rotor = {"kw": {"min": 0, "max": 30, "step": 2, "default": 4}, "cost": {"capital": 900, "life_years": 25}}
    return write_project(
        tmp_path,
        load={"daily_kw": [5] * 24},
        tidal={"sound": rotor | {"depth_m": {"choices": [15], "default": 15}}},
        generator={"g": {"kw": {"choices": [0, 6], "default": 6}, "fuel_price_per_l": 1, "cost": {"capital": 500}}},
        risk={"replications": 2},
    )


def test_it_is_in_results_searches_and_studies(tidal, cli, tmp_path):
    project = sunvane.load_project(tidal)
    for method in ("exhaustive", "branch-and-bound", "heuristic"):
        found = sunvane.optimise(project, method)
        assert (found.best.design["tidal.sound.kw"], found.best.architecture) == (10, "tidal stream")
    assert found.ranking.select("tidal_kw", "tidal_kwh", "installed_kw").row(0) == (10, 43_800, 10)
    assert found.best.energy.production_kwh["tidal.sound"] == 43_800
    assert "tidal_kwh" in sunvane.risk(project).summary["measure"]
    assert sunvane.simulate(
        project.with_values({"lifetime": {}, "reserve": {}})
    ).energy.renewable_fraction == pytest.approx(0.4)

    shown = cli("optimise", tidal).stdout
    assert "Tidal stream, sound: 10 kW" in shown
    assert "Tidal stream, sound: depth: 15 m" in shown
    found.save(tmp_path / "saved")
    write_report(project, sunvane.load_result(tmp_path / "saved"), tmp_path / "report.html")
    assert "10 kW of tidal stream (sound)" in (tmp_path / "report.html").read_text()


def test_it_is_in_the_app(tidal, monkeypatch):
    from streamlit.testing.v1 import AppTest

    from sunvane_ui.server import APP, PROJECT_VARIABLE

    monkeypatch.setenv(PROJECT_VARIABLE, str(tidal))
    app = AppTest.from_file(str(APP), default_timeout=120).run().switch_page("views/what_if.py").run()
    assert not app.exception
    assert any("Tidal stream" in slider.label for slider in app.slider)
    assert "Add tidal stream" in [button.label for button in app.switch_page("views/equipment.py").run().button]


def test_a_kind_cannot_take_the_name_of_a_table():
    with pytest.raises(TypeError, match="cannot be the kind"):
        registry_with(plugin(sunvane_models=[type("Odd", (Tidal,), {"kind": "grid", "__module__": __name__})]))


def test_every_built_in_key_declares_what_people_read():
    models = [model for named in sunvane.installed_plugins().models.values() for model in named.values()]
    for model in (*models, *SETTINGS.values()):
        for key, field in model.model_fields.items():
            assert field.title, (model, key)
            assert label_of_field(model, key).group != "Other", (model, key)
