import pickle

import polars as pl
import pytest

import sunvane
from tests.builders import hybrid, project, told, write_series


@pytest.fixture
def clinic(tmp_path):
    return sunvane.start_project(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("tilt_deg", "tilt_dge", ["pv.roof.tilt_dge", "unknown key", "'tilt_deg'"]),
        ("[economics]", "[economic]", ["economic", "'economics'"]),
        ("capital = 550", "captial = 550", ["battery.bank.cost.captial", "'capital'"]),
        ("capital = 75000", "capital = -1", ["Bergey Excel 10.cost.capital", "at least 0"]),
        ('"pvwatts"', '"pvwats"', ["pv.roof.model", "'pvwats'", "'pvwatts'"]),
        ('"auto"', '"load-follow"', ["dispatch.rule", "'load-following'"]),
        ('"Bergey Excel 15"', '"Bergy Excel 15"', ["turbine", "Did you mean 'Bergey Excel 15'"]),
        ('sample = "sand-point"', 'file = "nowhere.csv"', ["weather.file", "no file 'nowhere.csv'"]),
        ('sample = "sand-point"', 'sampel = "sand-point"', ["weather.sampel", "'sample'"]),
        ("losses = 0.14", "losses = nan", ["pv.roof.losses", "nan is not a finite number"]),
        ("min = 0, max = 60", "min = 0, max = inf", ["pv.roof.kw.max", "finite"]),
        ("min = 0, max = 60", "min = -5, max = 60", ["pv.roof.kw", "-5", "at least 0"]),
        ("min = 0, max = 60", "min = 70, max = 60", ["pv.roof.kw", "min (70) is above max (60)"]),
        ("step = 2,", "step = 0,", ["pv.roof.kw.step", "more than 0"]),
        ("step = 2,", "stpe = 2,", ["pv.roof.kw.stpe", "'step'"]),
        ("max = 4,", "max = 4, step = 0.5,", ["wind.mast.count", "0.5 is not a whole number"]),
        ("discount_rate = 0.06", "discount_rate = 7", ["economics.discount_rate", "write 0.07 for 7%"]),
        ("discount_rate = 0.06", 'discount_rate = "7%"', ["economics.discount_rate", "0.07"]),
        ("discount_rate = 0.06", "discount_rate = 0,06", ["not valid TOML", "decimal point"]),
        ("min_soc = 0.2", "min_soc = 20", ["battery.bank.min_soc", "write 0.2 for 20%"]),
        ("min_soc = 0.2", "initial_soc = 0.1", ["battery.bank.initial_soc", "below min_soc"]),
        ("years = 25\n", "years = true\n", ["economics.years", "not a whole number"]),
        ("format = 1", "format = 2", ["format 2", "Upgrade"]),
        ("[dispatch]", "[battery.spare]\n[dispatch]", ["battery.spare", "needs one size"]),
        ("[pv.roof]", "[pv]", ["[pv.main]"]),
        ("max_unmet_fraction = 0.001", "max_unmet_fraction = { min = 0, max = 1 }", ["cannot be searched"]),
    ],
)
def test_a_mistake_is_named_with_its_line_and_cure(cli, clinic, old, new, expected):
    text = clinic.read_text()
    line = text[: text.index(old)].count("\n") + 1
    clinic.write_text(text.replace(old, new, 1))
    result = cli("optimise", clinic, "--json", code=2)
    assert result.stdout == ""
    assert result.stderr.count("\n") == 1
    for words in [f"{clinic}, line {line}", *expected]:
        assert words in result.stderr


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("pv.roof.kw=-1", "at least 0"),
        ("pv.roof.kw=nan", "finite"),
        ("pv.roof.kw=forty", "not a number"),
        ("pv.rof.kw=4", "Did you mean 'pv.roof'"),
        ("pv.roof.kv=4", "unknown key"),
        ("pv.roof.tilt_deg.x=4", "not inside a table"),
        ("pv.roof.kw={min=1", "not valid TOML"),
        ("pv.roof.kw", "key=value"),
        ("wind.mast.alternative=Skystream", "no alternative"),
    ],
)
def test_a_bad_override_is_named(cli, assignment, expected):
    assert expected in cli("simulate", "example:clinic", "--set", assignment, code=2).stderr


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")])
def test_files_from_notepad_open(clinic, encoding, line_end):
    text = clinic.read_text().replace("Clinic at", "Clínica at")
    clinic.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert sunvane.load_project(clinic.parent).name == "Clínica at Sand Point"


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_saving_changes_only_what_was_set(clinic, line_end):
    before = clinic.read_text().replace("\n", line_end)
    clinic.write_bytes(before.encode())
    sunvane.load_project(clinic).with_values({"pv.roof.azimuth_deg": 170, "battery.bank.cost.capital": 500}).save()
    expected = before.replace("azimuth_deg = 180", "azimuth_deg = 170").replace("capital = 550", "capital = 500")
    assert clinic.read_bytes().decode() == expected


def test_saving_elsewhere_keeps_data_files_in_reach(tmp_path):
    built = hybrid(tmp_path)
    moved = sunvane.load_project(built.save(tmp_path / "deeper/still/site.toml"))
    assert moved.data["load"]["file"] == "../../year.csv"
    assert sunvane.simulate(moved).economics.npc == sunvane.simulate(built).economics.npc


def test_a_failed_save_leaves_the_file_whole(clinic, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = clinic.read_bytes()
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(sunvane.InputError, match="No space left"):
        sunvane.load_project(clinic, {"pv.roof.kw": 1}).save()
    assert clinic.read_bytes() == before
    assert list(clinic.parent.iterdir()) == [clinic]


def test_a_key_set_on_a_component_holds_for_all_its_alternatives():
    project = sunvane.load_project("example:clinic", ["wind.mast.cost.capital=1000", "wind.mast.count=2"])
    for name in project.variables["wind.mast.alternative"].choices:
        costs = sunvane.simulate(project, {"wind.mast.alternative": name}).economics.costs
        assert costs.filter(component="wind.mast")["capital"].item() == 2000


def test_a_file_of_ones_own_replaces_an_examples_data(tmp_path, monkeypatch):
    write_series(tmp_path / "meter.csv", **{"Load (kW)": [2.0] * 8760})
    monkeypatch.chdir(tmp_path)
    assert sunvane.check(sunvane.load_project("example:clinic", ["load.file=meter.csv"])).load_kwh == 17_520


def test_a_shape_with_a_total_replaces_a_file(tmp_path):
    built = hybrid(tmp_path).with_values({"load.shape": "house", "load.annual_kwh": 5000})
    assert built.data["load"] == {"shape": "house", "annual_kwh": 5000}


def test_an_edited_data_file_is_read_again(tmp_path):
    built = hybrid(tmp_path)
    before = sunvane.simulate(built).energy.load_kwh
    pl.read_csv(tmp_path / "year.csv").with_columns(pl.col("load") * 2).write_csv(tmp_path / "year.csv")
    assert sunvane.simulate(built).energy.load_kwh == pytest.approx(2 * before)


def test_projects_and_errors_can_be_sent_to_other_processes(tmp_path):
    built = hybrid(tmp_path)
    expected = sunvane.simulate(built).economics.npc
    assert sunvane.simulate(pickle.loads(pickle.dumps(built))).economics.npc == expected
    error = sunvane.InputError("cause", "Cure.", file="a.csv", line=3)
    assert str(pickle.loads(pickle.dumps(error))) == "a.csv, line 3: cause. Cure."


def test_a_meter_file_is_never_rescaled_in_silence(tmp_path):
    write_series(tmp_path / "meter.csv", **{"Load (kW)": [2.0] * 8760})
    shaped = project(tmp_path, load={"shape": "telecom", "annual_kwh": 500, "scale": 1.5})
    metered = shaped.with_values({"load.file": "meter.csv"})
    assert sunvane.check(metered).load_kwh == 17_520 * 1.5
    rescaled = sunvane.check(metered.with_values({"load.annual_kwh": 500}))
    assert "scales its 17,520 kWh a year to 500" in " ".join(rescaled.warnings)


def test_doubtful_hardware_is_told(tmp_path):
    turbine = {"count": 1, "hub_height_m": 20, "rated_kw": 12, "curve": [[3, 0], [11, 12_000], [25, 12_000]]}
    in_watts = project(tmp_path, weather={"sample": "sand-point"}, wind={"mast": turbine})
    with pytest.raises(sunvane.InputError, match="reaches 12,000 kW, and rated_kw is 12"):
        sunvane.simulate(in_watts)
    assert "times its rating" in told(sunvane.simulate(in_watts.with_values({"wind.mast.rated_kw": 3000})))
    assert "burns nothing at idle" in told(
        sunvane.simulate(hybrid(tmp_path, generator__diesel__fuel_l_per_rated_kw_hour=None))
    )


def test_a_path_in_place_of_a_project_is_told():
    with pytest.raises(TypeError, match="load_project"):
        sunvane.simulate("example:clinic")
