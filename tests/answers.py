"""An answer of every kind, from small projects."""

import pytest

import sunvane
from tests.builders import PVLIB_DATA, hybrid

_TARIFF = {"model": "flat", "price_per_kwh": 0.3}


def every_answer(folder):
    fixed = hybrid(folder, risk__replications=2, economics__years=3, grid_extension={"cost_per_m": 12, "distance_m": 9})
    searched = fixed.with_values({"pv.roof.kw": {"min": 20, "max": 60, "step": 20, "default": 40}})
    loose = searched.with_values({"constraints.max_unmet_fraction": 0.2})
    odd_names = fixed.with_values({"pv.roof.alternatives": [{"name": "=one"}, {"name": "-two"}]})
    on_grid = fixed.with_values({"generator": None, "grid": {"tariff": _TARIFF}})
    with pytest.raises(sunvane.NoFeasibleDesign) as failure:
        sunvane.optimise(searched.with_values({"constraints.max_capital": 1}), "exhaustive")
    (folder / "sites.csv").write_text("site,load.annual_kwh\nnorth,9000\n")
    return {
        "check": sunvane.check(searched),
        "inspect": sunvane.inspect_file(PVLIB_DATA / "723170TYA.CSV"),
        "catalogue": sunvane.search_catalogue("generic", "battery"),
        "simulate": sunvane.simulate(fixed),
        "lifetime": sunvane.simulate(on_grid.with_values({"lifetime": {}})),
        "optimise": sunvane.optimise(loose, "exhaustive"),
        "pareto": sunvane.optimise(loose, "pareto"),
        "genetic": sunvane.optimise(loose, "genetic"),
        "surface": sunvane.optimise(loose.with_values({"battery.bank.kwh": {"min": 9, "max": 99}}), "response-surface"),
        "on-risk": sunvane.optimise(loose.with_values({"risk.in_search": True}), "exhaustive"),
        "no-design": failure.value.optimisation,
        "risk": sunvane.risk(fixed),
        "min-storage": sunvane.min_storage(loose),
        "mix": sunvane.mix(odd_names),
        "breakeven": sunvane.breakeven(fixed),
        "sensitivity": sunvane.sensitivity(loose, {"pv.roof.cost.capital": [100, 9000]}, reoptimise=True),
        "outage": sunvane.outage(on_grid),
        "fit": sunvane.fit(folder / "year.csv", "load", {"column": "load", "unit": "kW"}),
        "batch": sunvane.batch(folder / "sites.csv", loose, folder / "batch", workers=1),
        "plugins-check": sunvane.check_plugin("sunvane-examples"),
    }
