"""Ordinary input is taken, and no edit is beyond undoing."""

import json

import pytest

import sunvane
from sunvane_report.answer import answer_of
from sunvane_ui.drafts.cells import read, without_currency, written
from sunvane_ui.drafts.currency import foreign_currencies, set_currency, set_rate
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import form_of
from sunvane_ui.drafts.knobs import knobs_of, moved
from sunvane_ui.drafts.parts import add_part, remove_part, set_quotes
from tests.builders import hybrid
from tests.ui.test_what_runs import started


def entry(kind, path, **table):
    found = {one.path: one for one in form_of(kind, table, sunvane.installed_plugins()).entries}
    outer, _, inner = path.partition("/")
    return next(one for one in found[outer].row if one.path == inner) if inner else found[outer]


FUEL, MONTHS = entry("generator", "fuel_price_per_l"), entry("tariff", "periods/months", model="time-of-use")
BILLS = entry("load", "monthly_kwh", shape="house")


@pytest.mark.parametrize(
    ("field", "text", "old", "expected"),
    [
        (FUEL, "1,45", None, 1.45),
        (FUEL, "0,285", None, 0.285),
        (FUEL, ",5", None, 0.5),
        (FUEL, "1,459", 1.3, 1.459),
        (FUEL, "1,459", 1950, 1459),
        (FUEL, "1,459", None, "1,459"),
        (FUEL, "1 250 000", None, 1_250_000),
        (FUEL, "1.250,5", None, 1250.5),
        (FUEL, "1,250.5", None, 1250.5),
        (FUEL, "1.250", None, 1.25),
        (FUEL, "1.250", 1950, 1250),
        (FUEL, "1,500", None, 1500),
        (BILLS, "12.000; 11.500", None, [12_000, 11_500]),
        (FUEL, "1,2,3", None, "1,2,3"),
        (FUEL, "1,2 to 1,8 by 0,2", None, {"min": 1.2, "max": 1.8, "step": 0.2, "default": 1.2}),
        (entry("economics", "discount_rate"), "6,5 %", None, 0.065),
        (entry("generator", "kw"), "7,5 kW", None, 7.5),
        (entry("generator", "kw"), "7500 W", None, "7500 W"),
        (BILLS, "3,200 980 1,100", None, [3200, 980, 1100]),
        (BILLS, "320,5; 98; 110", None, [320.5, 98, 110]),
        (BILLS, "320,298,110", None, [320, 298, 110]),
        (BILLS, "320 298 110", None, [320, 298, 110]),
        (BILLS, "3,200\n980", None, [3200, 980]),
        (MONTHS, "Jun-Sep", None, [6, 7, 8, 9]),
        (MONTHS, "november to february", None, [11, 12, 1, 2]),
        (MONTHS, "1, 2, Sept", None, [1, 2, 9]),
        (MONTHS, "6–9", None, [6, 7, 8, 9]),
        (MONTHS, "Ju", None, "Ju"),
        (entry("tariff", "periods/days", model="time-of-use"), "Mon-Sat", None, [1, 2, 3, 4, 5, 6]),
        (entry("tariff", "true_up_month"), "March", None, 3),
    ],
)
def test_what_people_type(field, text, old, expected):
    assert read(text, field, old) == expected
    assert read(written(expected, field), field, old) == expected


def test_undo_and_redo_outlast_a_restart_and_a_move(tmp_path):
    (tmp_path / "a").mkdir()
    draft = Draft(str(hybrid(tmp_path / "a").path))
    npc = sunvane.simulate(draft.project()).economics.npc
    remove_part(draft, "battery.bank")
    draft.end_step()
    draft.save(tmp_path / "b/project.toml")
    draft = Draft.restored(json.loads(json.dumps(draft.state())))
    assert draft.changed_by(-1) == ["battery"]
    draft.step(-1)
    assert sunvane.simulate(draft.project()).economics.npc == npc
    draft.step(1)
    assert draft.is_saved
    draft.step(-1)
    draft.put("name", "Another way")
    draft.step(1)
    assert (draft.value("name"), draft.value("battery") is None) == ("Another way", False)


def test_a_currency_takes_its_rate_and_the_templates_prices_along():
    draft = started("Home on the grid", grid__tariff__export_price_per_kwh=0.1)
    set_currency(draft, "eur")
    assert (foreign_currencies(draft), draft.value("pv.roof.typical")) == (["USD"], "European roof PV, home")
    set_rate(draft, "USD", 0.5)
    assert draft.value("grid.tariff.price_per_kwh") == 0.14
    assert draft.value("grid.tariff.export_price_per_kwh") == 0.1
    set_currency(draft, "NGN")
    with pytest.raises(sunvane.InputError, match="priced in"):  # the rate of the euro is not the naira's
        draft.project()
    set_rate(draft, "USD", 1500)
    assert draft.value("grid.tariff.price_per_kwh") == 420
    assert draft.project().values(draft.open_values())["pv.roof.cost.capital"] == 2783 * 1500


def test_generators_on_one_fuel_have_one_slider():
    draft = started("Telecom mast", generator__diesel__fuel_price_per_l=2)
    for _ in range(2):
        add_part(draft, "generator")
    draft.put("generator.diesel-3.fuel_price_per_l", 0.9)
    keys = [one.key for one in knobs_of(draft.project(), draft.open_values()) if "fuel_price" in one.key]
    assert [key.split(".")[1] for key in keys] == ["diesel", "diesel-3"]
    assert moved(draft.project(), keys[0], 3) == {keys[0]: 3, "generator.diesel-2.fuel_price_per_l": 3}


def test_offers_are_priced_whole_and_replace_the_earlier_ones():
    draft = started("Home with PV", battery__bank__cost={"capital": 100})
    for price in (1, 4000):
        first = {"size": 5, "price": price} | ({"kw": 1} if price == 1 else {})
        set_quotes(draft, "battery.bank", "kwh", [first, {"name": "B", "size": 9, "price": 6500}])
    prices = [sunvane.simulate(draft.project(), {"battery.bank.alternative": name}) for name in ("Quote 1", "B")]
    assert [one.economics.capital for one in prices] == pytest.approx([4000, 6500])
    assert "battery.bank.kw" not in draft.project().values()
    with pytest.raises(sunvane.InputError, match="there already"):
        set_quotes(draft, "pv.roof", "kw", [{"size": 10, "price": 12_000}])


@pytest.mark.slow
def test_a_dear_offer_is_declined_while_pv_is_searched():
    draft = started(
        "Business on the grid", dispatch={"rule": "load-following"}, pv__roof__kw={"min": 0, "max": 60, "step": 20}
    )
    set_quotes(draft, "battery.bank", "kwh", [{"size": 20, "price": 40_000}])
    assert answer_of(draft.project(), sunvane.optimise(draft.project())).line.startswith("A battery does not pay. PV")


def test_only_the_projects_own_currency_is_passed_over():
    assert without_currency("A; €6,500\nB; 70 EUR\nC; $5", "EUR") == "A; 6,500\nB; 70\nC; $5"
