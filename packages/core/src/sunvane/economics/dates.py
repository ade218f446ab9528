"""Puts a part's account in time: it may be there already, in whole or in part, or be bought later."""

from dataclasses import replace
from typing import Any

import numpy as np

from sunvane.accounting.accounts import Account, Terms
from sunvane.amounts import Amount, is_true, mean, ratio
from sunvane.models.component import Component, Service, Use, merged
from sunvane.models.generator import Generator
from sunvane.project.system import System, built_values

_UNKNOWN_LIFE_YEARS, _MOST_GUESSED = 10, 0.5


def life_used(part: Component, use: Use) -> Amount:
    """The share that is spent today. Where only use ends its life, that is a guess from its age."""
    if part.age_years is None:
        return 0.0
    if part.life_used_fraction is not None:
        return part.life_used_fraction
    if (calendar_years := part.calendar_years_in(use)) is not None:
        return np.minimum(part.age_years / calendar_years, 1.0)
    return min(part.age_years / _UNKNOWN_LIFE_YEARS, _MOST_GUESSED) * part.wears_out()


def kept_size(system: System, key: str, unit: str) -> Amount:
    """How much of one unit of a component is there already. Only sources and stores can be kept in part."""
    part, built = system.units[unit], built_values(system)
    if part.age_years is not None:
        return part.size
    chosen, there = system.design.get(f"{key}.alternative"), built.get(system.size_keys[key], 0.0)
    if not there or part.bought_in_year or built.get(f"{key}.alternative", chosen) != chosen:
        return 0.0
    if key in system.sources or key in system.stores:
        return np.minimum(part.size, there)
    is_there = not isinstance(part, Generator) or list(system.units_of(key)).index(unit) < built.get(
        f"{key}.count", np.inf
    )
    return there * is_true(np.equal(part.size, there)) * is_there


def price_knots(system: System, key: str) -> list[float]:
    """The sizes at which a component's price bends: its quotes, and what is there of it."""
    cost, there = system.components[key].cost, built_values(system).get(system.size_keys[key], 0.0)
    quoted = [one.size for one in cost.quotes] if cost else []
    return sorted({*quoted, *([there, *(there + size for size in quoted)] if there else [])})


def dated_account(system: System, key: str, unit: str, service: Service, terms: Terms) -> Account:
    part, start = system.units[unit], system.units[unit].bought_in_year
    if start:
        at_work = replace(service, usual=merged(service.years[start:], mean)) if service.years else service
        account = part.open_account(at_work, terms._replace(years=terms.years - start))
        return replace(
            account, start_year=start, yearly={kind: one.from_year(start) for kind, one in account.yearly.items()}
        )
    account = part.open_account(service, terms)
    if part.age_years is not None:
        left = {
            kind: replace(one, last_year=np.maximum(np.floor(one.last_year - part.age_years), 0))
            for kind, one in account.yearly.items()
        }
        return replace(
            account, capital=0.0, grant=0.0, new_share=0.0, yearly=left, life_used=life_used(part, service.usual)
        )
    return (
        _less_what_is_kept(system, key, account, kept, service.usual, terms)
        if np.any(kept := kept_size(system, key, unit))
        else account
    )


def _less_what_is_kept(system: System, key: str, whole: Account, kept: Amount, use: Use, terms: Terms) -> Account:
    """What is added pays its own fixed cost, and the quote for its own size. The rest goes by the difference."""
    part = system.components[key]
    added = part.size - kept

    def at(size: Amount, values: dict[str, Any]) -> Account:
        own = replace(use, rated_kw=use.rated_kw * ratio(size, part.size))
        return part.model_copy(update=values | {part.sized_by: size}).open_account(Service(own), terms)

    if part.cost and part.cost.quotes:
        capital, grant = (new := at(added, {})).capital, new.grant
    else:
        stated = {
            path[len(key) + 1 :]: value for path, value in built_values(system).items() if path.startswith(f"{key}.")
        }
        old = at(kept, {name: value for name, value in stated.items() if name in type(part).model_fields})
        fixed = part.cost.fixed * is_true(np.greater(added, 0) & np.greater(kept, 0)) if part.cost else 0.0
        capital = np.maximum(whole.capital - old.capital, 0.0) + fixed
        grant = np.maximum(whole.grant - old.grant, 0.0) + fixed * (part.cost.incentive_fraction if part.cost else 0.0)
    share = ratio(added, part.size)
    return replace(
        whole,
        capital=capital,
        grant=grant,
        new_share=share,
        most_salvage=(np.minimum(whole.most_salvage[0] * share, capital - grant), whole.most_salvage[1]),
    )
