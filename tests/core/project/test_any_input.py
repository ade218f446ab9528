"""Whatever a project file holds, it gives a sound result or an input error."""

import math

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from sunvane_ui.drafts.draft import Draft

pytestmark = pytest.mark.slow

EXAMPLES = ["clinic", "afyon-house", "hebron-campus", "izmir-telecom"]
EDGES = [0, 1, -1, 2, 7, 0.5, 0.999999, 1e-9, 1e-300, 5e-324, 1e9, 1e15, 1e308, 2**63 - 1, math.inf, math.nan]
WORDS = ["", " ", "dc", "UTC", "kinetic", "profile", "a/b", "~x", "\x00", "12:00", "é" * 300]

scalars = st.sampled_from(EDGES) | st.sampled_from(WORDS) | st.booleans() | st.dates() | st.floats(-400, 400)
keys = st.sampled_from(["min", "max", "step", "default", "choices", "model", "file", "name", "capital", ""])
values = scalars | st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3), max_leaves=5
)


@pytest.fixture(scope="module", params=EXAMPLES)
def file(request, tmp_path_factory):
    return sunvane.start_project(tmp_path_factory.mktemp("any"), request.param)


def outcome_of(file, content):
    (changed := file.with_name("changed.toml")).write_bytes(content)
    try:
        result = sunvane.simulate(sunvane.load_project(changed), Draft(str(changed)).open_values())
    except sunvane.InputError as error:
        return error
    energy = result.energy
    assert math.isfinite(result.economics.npc)
    assert 0 <= result.reliability.unmet_fraction <= 1 + 1e-9
    assert energy.served_kwh + energy.unmet_kwh == pytest.approx(energy.load_kwh)
    (saved := file.with_name("saved.json")).write_text(result.to_json(), encoding="utf-8")
    assert sunvane.load_result(saved).energy == energy
    return result


def key_paths(file):
    project = sunvane.load_project(file)
    return sorted(
        {
            path
            for name, section in project.space.sections.items()
            for variant in section.variants.values()
            for path in (name, *(f"{name}.{key}" for key in type(variant.example).model_fields))
        }
        | project.values(Draft(str(file)).open_values()).keys()
    )


@settings(max_examples=settings.default.max_examples * 2)
@given(data=st.data(), value=values)
def test_any_value_at_any_key(file, data, value):
    table = document = tomlkit.parse(file.read_text(encoding="utf-8")).unwrap()
    *above, key = data.draw(st.sampled_from(key_paths(file))).split(".")
    for name in above:
        table = table.setdefault(name, {})
    table[key] = value
    found = outcome_of(file, tomlkit.dumps(document).encode())
    assert isinstance(found, sunvane.Result) or (found.file and found.cure)


@given(
    at=st.floats(0, 1), cut=st.integers(0, 60), put=st.binary(max_size=4) | st.text("[]{}.=\"'\n#,0e-").map(str.encode)
)
def test_any_damage_to_the_text(file, at, cut, put):
    whole = file.read_bytes()
    start = int(at * len(whole))
    found = outcome_of(file, whole[:start] + put + whole[start + cut :])
    assert isinstance(found, sunvane.Result) or (found.file and found.cure)
