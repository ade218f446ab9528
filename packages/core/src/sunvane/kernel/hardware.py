"""What is installed and how it is run, and the kernel's rows for that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from sunvane.amounts import Amount, Truth, least, most, total
from sunvane.kernel.fleet_rows import least_kw
from sunvane.kernel.physics.layout import Link, Physics, Ratings, Weights
from sunvane.models.converter import Converter
from sunvane.models.device import DeviceStep
from sunvane.models.generator import Generator
from sunvane.models.rule import NEGLIGIBLE_KW, DispatchRule
from sunvane.models.source import Source


class Wired(NamedTuple):
    device: Any
    step: DeviceStep
    place: int = 1
    """In the order of use."""


@dataclass(frozen=True)
class Hardware:
    rule: DispatchRule
    sources: Sequence[Source] = ()
    stores: Mapping[str, Wired] = field(default_factory=dict)
    loads: Mapping[str, Wired] = field(default_factory=dict)
    """Both by key, in their order of use."""
    generators: Sequence[Generator] = ()
    converter: Converter | None = None
    grid_limits_kw: tuple[Amount, Amount] | None = None
    """Of import and of export."""
    reserves: list[Amount] | None = None
    """The share of the load, then of each source's output, that is kept at hand."""

    def forms_grid(self) -> Truth:
        """Without the generator."""
        store_kw = total(one.device.rated_kw for one in self.stores.values())
        reaching_kw = np.minimum(store_kw, self.converter.kw) if self.converter else store_kw
        return most([reaching_kw, *(source.size for source in self.sources if source.grid_forming)]) > 0

    def weights(self) -> tuple[Weights, ...]:
        """Without a converter there is one bus."""
        found = []
        for source, share in zip_longest(self.sources, (self.reserves or [])[1:], fillvalue=0.0):
            assert isinstance(source, Source)
            ac, dc = (0.0, source.size) if self.converter and source.bus == "dc" else (source.size, 0.0)
            found.append(Weights(ac, dc, ac * share, dc * share))  # type: ignore[arg-type]
        return tuple(found)

    def ratings(self) -> Ratings:
        min_kw = least([np.inf, *(np.where(np.greater(one.kw, 0), least_kw(one), np.inf) for one in self.generators)])
        import_kw, export_kw = self.grid_limits_kw or (0.0, 0.0)
        numbers: dict[str, Any] = {
            "store_kwh": total(one.device.rated_kwh for one in self.stores.values()),
            "generator_min_kw": np.where(np.isfinite(min_kw), min_kw, NEGLIGIBLE_KW),
            "generator_max_kw": total(one.available_kw for one in self.generators),
            "import_limit_kw": import_kw,
            "export_limit_kw": export_kw,
            "reserve_per_load": self.reserves[0] if self.reserves else 0.0,
            "forms_grid": self.forms_grid(),
        }
        return Ratings(**numbers)

    def link(self) -> Link:
        if (converter := self.converter) is None:
            return Link()
        kw, inverting, rectifying = converter.kw, converter.inverter_efficiency, converter.rectifier_efficiency
        return Link(kw, kw * converter.rectifier_fraction, inverting, 1 / inverting, rectifying, 1 / rectifying)


def physics_of(devices: Mapping[str, Wired]) -> tuple[Physics, ...]:
    places = [one.place for one in devices.values()]
    return tuple(
        Physics(step.offer, step.advance, step.measure, place in places[number + 1 :])
        for number, (_, step, place) in enumerate(devices.values())
    )
