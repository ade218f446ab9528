import inspect
from types import SimpleNamespace
from typing import ClassVar

import numpy as np
import pytest

import sunvane
from sunvane.plugins import hookspecs
from sunvane.reading import Channel, Reader, Recording, Stamps
from sunvane.sdk import Clock, Registry, Series, Source, UnitOutput, hookimpl
from tests.builders import ROOT, write_project


class Steady(Source):
    kind: ClassVar[str] = "wind"
    name: ClassVar[str] = "steady"
    size_key: ClassVar[str] = "kw"
    kw: float

    def output(self, context):
        return UnitOutput(Series(Clock.of_year(), np.full(8760, 0.5)))


class Constant(Reader):
    name = "constant"

    def recognises(self, sheet):
        return sheet.head[0].startswith("always")

    def read(self, sheet, request):
        channel = Channel("load", np.full(8760, float(sheet.head[0].split()[1])), "it", "kW")
        return Recording(sheet.path, self.name, Stamps(Clock.of_year().starts), np.ones(8760, int), 60, [channel])


def plugin(**hooks):
    return SimpleNamespace(**{name: hookimpl(lambda answer=answer: answer) for name, answer in hooks.items()})


@pytest.fixture
def registry():
    import sunvane_dispatch
    import sunvane_formats
    import sunvane_optimisers

    found = Registry()
    for module in (sunvane_dispatch, sunvane_formats, sunvane_optimisers):
        found.add(module, module.__name__)
    return found


def test_a_stranger_supplies_a_model_a_reader_and_an_example(registry, tmp_path):
    (tmp_path / "load.txt").write_text("always 3")
    write_project(tmp_path, load={"file": "load.txt"}, wind={"a": {"model": "steady", "kw": 4}})
    registry.add(plugin(sunvane_models=[Steady], sunvane_readers=[Constant()], sunvane_examples=[tmp_path]), "theirs")
    result = sunvane.simulate(sunvane.load_project(f"example:{tmp_path.name}", plugins=registry))
    assert result.reliability.unmet_fraction == pytest.approx(1 / 3)


def test_a_clash_is_named_and_the_first_plugin_keeps_the_name(registry):
    class Rival(Steady):
        pass

    registry.add(plugin(sunvane_models=[Steady]), "first")
    registry.add(plugin(sunvane_models=[Rival]), "second")
    assert registry.models["wind"]["steady"] is Steady
    assert registry.warnings == ["The wind 'steady' of second is not used: first supplies one too."]


def test_every_hook_is_documented():
    guide = (ROOT / "docs/hooks.md").read_text(encoding="utf-8")
    hooks = [hook for name, hook in inspect.getmembers(hookspecs) if name.startswith("sunvane_")]
    assert len(hooks) >= 3
    for hook in hooks:
        assert hook.__doc__
        assert hook.__name__ in guide
