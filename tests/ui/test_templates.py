"""What a new project searches."""

import pytest

import sunvane
from sunvane_ui.ahead import Compiler
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.parts import add_part
from sunvane_ui.drafts.starting import templates


@pytest.mark.slow
@pytest.mark.parametrize("has_generator", [False, True])
@pytest.mark.parametrize("template", templates(), ids=lambda one: one.name)
def test_every_template_ends_proven_in_sizes_that_can_be_bought(template, has_generator):
    draft = Draft(template=template.text)
    assert all(getattr(one, "choices", None) or one.step for one in draft.project().variables.values())
    draft.edit({"generator": None})
    if has_generator:
        add_part(draft, "generator")
    draft.suit_open_sizes()
    found = sunvane.optimise(draft.project())
    assert found.search.proven_optimal
    sizes = [found.best.design[key] for key in draft.project().variables if not key.endswith(".c_rate")]
    assert all(round(size, 1) == size for size in sizes)


def test_a_templates_steps_follow_the_load_and_a_users_own_stay():
    draft = Draft()
    draft.edit({"load.kwh_per_day": 10_000, "battery.bank.kwh.step": 7})
    draft.suit_open_sizes()
    assert (draft.value("pv.roof.kw.step"), draft.value("battery.bank.kwh.step")) == (100, 7)


@pytest.mark.slow
def test_the_app_compiles_a_search_ahead_once_for_each_mix_of_models(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compiler, draft = Compiler(), Draft()
    compiler.is_on = True
    compiler.prepare_for(draft.project())
    assert (first := compiler._process).wait() == 0
    assert len(list(tmp_path.rglob("*.nbc"))) >= 2
    compiler.prepare_for(draft.project().with_values({"load.kwh_per_day": 20}))
    assert compiler._process is first
