"""A home uses 1 kW, and its PV makes 3 kW from 10:00 to 14:00: each day it imports 20 kWh and exports 8."""

from datetime import timedelta

import numpy as np
import pytest

import sunvane
from tests.builders import project, shared, stamps, told, write_series
from tests.plugins.formats.meters import site_load, written

TIMES = stamps(17_520, 30)
SUNNY = np.isin(np.arange(17_520) % 48, range(20, 28))
USE, PV = np.full(17_520, 0.5), 1.5 * SUNNY
IMPORT, EXPORT = 0.5 * ~SUNNY, 1.0 * SUNNY
"""All in kWh per half hour."""


def columns(folder, named, step=30):
    return write_series(folder / "meter.csv", step, **named)


def register(kwh):
    return 4000 + np.cumsum([0, *kwh])


def blank_if_zero(kwh):
    return np.where(kwh == 0, np.nan, kwh)


def assert_is_net(found):
    assert found.is_net
    np.testing.assert_allclose(found.load_kw.values, 2 * IMPORT, atol=1e-9)
    np.testing.assert_allclose(found.output_kw.values, 2 * EXPORT, atol=1e-9)


NET = {
    "two columns": {"Export (kWh)": EXPORT, "Import (kWh)": IMPORT},
    "other units": {"Import (kWh)": IMPORT, "Export (W)": 2000 * EXPORT},
    "negative export": {"Import (kWh)": IMPORT, "Export (kWh)": -EXPORT},
    "both negative": {"Import (kWh)": -IMPORT, "Export (kWh)": -EXPORT},
    "from and to": {"From grid (kWh)": IMPORT, "To grid (kWh)": EXPORT},
    "called consumption": {"Verbrauch (kWh)": IMPORT, "Einspeisung (kWh)": EXPORT},
    "called production": {"Consumption (kWh)": IMPORT, "Production (kWh)": EXPORT},
    "self-consumption": {"Netzbezug (kWh)": IMPORT, "Eigenverbrauch (kWh)": USE - IMPORT, "Einspeisung (kWh)": EXPORT},
    "money": {"Import (kWh)": IMPORT, "Export (kWh)": EXPORT, "Export credit": EXPORT / 20, "Export (c/kWh)": USE},
    "tariffs": {f"{way} T{n} (kWh)": kwh / 2 for way, kwh in (("Import", IMPORT), ("Export", EXPORT)) for n in (1, 2)},
    "blanks": {"Import (kWh)": blank_if_zero(IMPORT), "Export (kWh)": blank_if_zero(EXPORT)},
    "registers": {"1.8.0 (kWh)": register(IMPORT), "2.8.0 (kWh)": register(EXPORT)},
    "signed": {"Net (kWh)": IMPORT - EXPORT},
    "signed, unnamed": {"kW": 2 * (IMPORT - EXPORT)},
    "signed, both named": {"Import/Export (kWh)": IMPORT - EXPORT},
    "signed the other way": {"Grid (kWh)": EXPORT - IMPORT},
    "a register that runs back": {"Reading (kWh)": register(IMPORT - EXPORT)},
}


@pytest.mark.parametrize("layout", NET)
def test_columns_of_import_and_export(tmp_path, layout):
    assert_is_net(site_load(columns(tmp_path, NET[layout]))[0])


def kinds_of_row(times=TIMES, keep=lambda kwh: True):
    yield "Time,Type,Energy (kWh)"
    for time, *both in zip(times, IMPORT, EXPORT, strict=True):
        yield from (
            f"{time:%F %R},{way},{kwh}" for way, kwh in zip(("Import", "Export"), both, strict=True) if keep(kwh)
        )


def only_the_way_it_flowed():
    return kinds_of_row(keep=bool)


def sydney_clock_time_newest_first():
    utc = (TIMES - timedelta(hours=10)).dt.replace_time_zone("UTC")
    header, *rows = kinds_of_row(utc.dt.convert_time_zone("Australia/Sydney"))
    return [header, *rows[::-1]]


def a_row_a_day_for_each():
    yield "Date,Type," + ",".join(f"{time:%R}" for time in TIMES[:48])
    for day in TIMES[::48]:
        yield from (
            f"{day:%F},{way}," + ",".join(map(str, kwh[:48])) for way, kwh in (("Import", IMPORT), ("Export", EXPORT))
        )


def nem12():
    yield "100,NEM12,202401010000,MDA,"
    for stream, kwh, step in (("B1", np.repeat(EXPORT[:48] / 2, 2), 15), ("E1", IMPORT[:48], 30)):
        yield f"200,NMI1,B1E1,{stream},{stream},{stream},SERIAL,kWh,{step},"
        yield from (f"300,{day:%Y%m%d}," + ",".join(map(str, kwh)) + ",A,,,20240101000000," for day in TIMES[::48])


def green_button(flows=((19, EXPORT), (1, IMPORT))):
    yield '<feed xmlns:espi="http://naesb.org/espi">'
    for flow, kwh in flows:
        yield f"<entry><ReadingType><flowDirection>{flow}</flowDirection><uom>72</uom></ReadingType></entry>"
        yield "<entry><IntervalBlock>"
        for start, one in zip(TIMES.dt.epoch("s"), kwh, strict=True):
            period = f"<timePeriod><duration>1800</duration><start>{start}</start></timePeriod>"
            yield f"<IntervalReading>{period}<value>{one * 1000:.0f}</value></IntervalReading>"
        yield "</IntervalBlock></entry>"
    yield "</feed>"


def green_button_net():
    return green_button([(4, IMPORT - EXPORT)])


@pytest.mark.parametrize(
    "writer",
    [
        kinds_of_row, only_the_way_it_flowed, sydney_clock_time_newest_first, a_row_a_day_for_each, nem12,
        green_button, green_button_net,
    ],
)  # fmt: skip
def test_rows_of_import_and_export(tmp_path, writer):
    file = written(tmp_path, writer())
    assert_is_net(site_load(file, {"timezone": "Australia/Sydney"})[0])
    old, warned = site_load(file, use_export=False, fill_gaps="zero")
    assert (old.output_kw, old.is_net, old.load_kw.yearly_total()) == (None, True, 20 * 365)
    assert "net-meter" in warned


def test_choosing_the_import_by_hand_keeps_the_export(tmp_path):
    assert_is_net(site_load(columns(tmp_path, NET["two columns"]), column="Import")[0])
    assert_is_net(site_load(written(tmp_path, kinds_of_row()), where={"Type": "Import"})[0])
    assert_is_net(site_load(columns(tmp_path, {"A": EXPORT, "B": IMPORT}), export_column="A", unit="kWh")[0])


def test_a_part_of_the_site_does_not_get_its_export(tmp_path):
    for named, column in (({"Oven (kWh)": IMPORT / 2} | NET["two columns"], "Oven"), (NET["tariffs"], "Import T1")):
        found, warned = site_load(columns(tmp_path, named), column=column)
        assert (found.output_kw, found.load_kw.yearly_total()) == (None, 10 * 365)
        assert "generation-left-out" in warned


@pytest.mark.parametrize(
    "named",
    [
        NET["two columns"] | {"PV (kWh)": PV},
        NET["two columns"] | {"PV (kW)": blank_if_zero(2 * PV)},
        NET["two columns"] | {"Consumption (kWh)": USE},
        NET["signed"] | {"Solar generation (kWh)": PV},
        NET["registers"] | {"PV (kWh)": register(PV)},
        {"Load (kWh)": USE, "Solar (kWh)": PV, "Grid (kWh)": IMPORT - EXPORT},
        {"Consumption (kWh)": USE, "Production (kWh)": PV, "Export (kWh)": EXPORT},
    ],
    ids=" ".join,
)
def test_the_output_gives_the_true_load(tmp_path, named):
    found, _ = site_load(columns(tmp_path, named))
    assert not found.is_net
    np.testing.assert_allclose(found.load_kw.values, 1)
    np.testing.assert_allclose(found.output_kw.values, 3 * SUNNY)


def test_a_column_of_pv_beside_a_load_counts_only_if_asked(tmp_path):
    file = columns(tmp_path, {"Load (kWh)": USE, "PV (kWh)": PV})
    found, warned = site_load(file)
    assert (found.output_kw, found.is_net, list(warned)) == (None, False, ["generation-left-out"])
    found, _ = site_load(file, generation_column="PV")
    assert (found.load_kw.yearly_total(), found.output_kw.yearly_total(), found.is_net) == (8760, 12 * 365, False)


@pytest.mark.parametrize("named", [{"Import (kWh)": USE, "Export (kWh)": 0 * USE}, {"kWh": -USE}])
def test_no_sign_of_generation(tmp_path, named):
    found, _ = site_load(columns(tmp_path, named))
    assert (found.load_kw.yearly_total(), found.output_kw, found.is_net) == (8760, None, False)


def test_both_flows_in_a_step_are_netted_and_told(tmp_path):
    file = columns(tmp_path, {"Import (kWh)": IMPORT + 0.1 * SUNNY, "Export (kWh)": EXPORT + 0.1 * SUNNY})
    found, warned = site_load(file)
    assert_is_net(found)
    assert warned["flows-netted"].values["kwh"] == pytest.approx(0.8 * 365)
    assert site_load(file, use_export=False)[0].load_kw.yearly_total() == pytest.approx(20.8 * 365)


def test_scaling_leaves_the_generation_as_measured(tmp_path):
    found, warned = site_load(columns(tmp_path, NET["two columns"]), annual_kwh=8000.0, scale=1.1)
    assert (found.load_kw.yearly_total(), found.output_kw.yearly_total()) == pytest.approx((8800, 8 * 365))
    assert "generation-not-scaled" in warned


def test_a_unit_that_is_given_holds_for_both(tmp_path):
    assert_is_net(site_load(columns(tmp_path, {"Import": 1000 * IMPORT, "Export": 1000 * EXPORT}), unit="Wh")[0])


def test_the_sign_can_be_given(tmp_path):
    found, _ = site_load(columns(tmp_path, NET["signed"]), export_sign="positive")
    assert (found.load_kw.yearly_total(), found.output_kw.yearly_total()) == (8 * 365, 20 * 365)


def test_minus_1000_watts_is_no_code_among_exports(tmp_path):
    watts = np.where(SUNNY, np.where(np.arange(17_520) % 2, -1000, -3000), 1000.0)
    watts[5] = -9999
    found, warned = site_load(columns(tmp_path, {"Net (W)": watts}))
    assert (found.output_kw.yearly_total(), warned["gaps-filled"].values["count"]) == (8 * 365, 1)


def test_a_gap_is_filled_in_both_flows(tmp_path):
    lost = np.where(np.arange(17_520) // 48 == 40, np.nan, 1)
    file = columns(tmp_path, {"Import (kWh)": IMPORT, "Export (kWh)": EXPORT * lost})
    assert_is_net(site_load(file)[0])
    file = columns(tmp_path, {"Import (kWh)": IMPORT * lost, "Export (kWh)": EXPORT * lost})
    assert_is_net(site_load(file, fill_gaps="copy")[0])


def test_uneven_rows_keep_both_energies(tmp_path):
    rows = [f"{at},2,0" for at in stamps(48, 60, "2023-02-13")] + [f"{at},0,4" for at in stamps(384, 15, "2023-02-15")]
    found = sunvane.inspect_file(written(tmp_path, ["time,Import (kW),Export (kW)", *rows]))
    assert (found.import_kwh, found.export_kwh) == pytest.approx((2 * 48, 4 * 96))


@pytest.mark.parametrize(
    ("named", "message"),
    [
        (NET["two columns"] | {"PV (kWh)": PV / 1000}, None),
        ({"Import (kWh)": IMPORT, "Export A (kWh)": EXPORT, "Export B (kWh)": PV}, "which column is the export"),
        ({"Import (kWh)": IMPORT, "Export (kWh)": np.cumsum(EXPORT)}, "only one holds meter readings"),
        ({"Import (kWh)": IMPORT, "Export (kWh)": EXPORT - IMPORT}, "line 2: -0.5 kWh .* impossible"),
    ],
)
def test_what_cannot_be_right_is_refused_with_a_cure_that_works(tmp_path, named, message):
    file = columns(tmp_path, named)
    with pytest.raises(sunvane.InputError, match=message or "do not balance"):
        site_load(file)
    assert site_load(file, use_export=False)[0].load_kw.yearly_total() == 20 * 365


def test_pv_that_was_built_during_the_year_is_told(tmp_path):
    late = np.arange(17_520) >= 200 * 48
    file = columns(tmp_path, {"Import (kWh)": np.where(late, IMPORT, USE), "Export (kWh)": EXPORT * late})
    assert "2023-07-20 10:00" in site_load(file)[1]["generation-starts-late"]


def test_inspect_shows_each_flow(cli, tmp_path):
    file = columns(tmp_path, NET["two columns"] | {"PV (kWh)": PV})
    found = sunvane.inspect_file(file)
    assert (found.load_kwh, found.import_kwh, found.export_kwh, found.output_kwh) == (8760, 7300, 2920, 4380)
    assert all(word in cli("inspect", file).stdout for word in ("Export", "2,920", "Output", "4,380"))


def test_the_shared_case():
    found, warned = site_load(shared("faults/owned/import_export.csv"))
    assert (found.load_kw.yearly_total(), found.output_kw.yearly_total(), warned) == (7300, 2920, {})


@pytest.mark.parametrize(
    ("title", "per_kwh", "keys"),
    [
        ("PV (kWh)", 1 / 3, {}),
        ("Yield (kWh/kWp)", 1 / 3, {}),
        ("Energy", 1 / 3, {}),
        ("PV (kWh)", 1, {"file_kw": 3}),
        ("PV (Wh)", 1000, {"scale": 1 / 3000}),
        ("PV", 1000 / 3, {"unit": "Wh"}),
        ("PV (kW)", 2 / 3, {}),
    ],
)
def test_a_profile_of_energies_is_never_taken_for_power(tmp_path, title, per_kwh, keys):
    columns(tmp_path, {title: PV * per_kwh})
    result = sunvane.simulate(project(tmp_path, pv={"a": {"model": "profile", "file": "meter.csv", "kw": 3} | keys}))
    assert result.energy.production_kwh["pv.a"] == pytest.approx(12 * 365), told(result)
