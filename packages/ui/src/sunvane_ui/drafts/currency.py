"""Changes a project's currency, and all that must go with that."""

import contextlib
from typing import Any

from sunvane import InputError
from sunvane.editing import NAMED_BY, TYPICAL, flattened
from sunvane_report.titles import declared_label
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.parts import parts_of, typical_like

RATES = "economics.exchange_rates"


def foreign_currencies(draft: Draft) -> list[str]:
    """Those that prices in the project are stated in, or that it has a rate for."""
    found = [*rates_of(draft), *[draft.opened.get("currency", "USD")] * bool(_template_prices(draft))]
    for key in parts_of(draft):
        kind, part = key.partition(".")[0], draft.value(key)
        others = part.get("alternatives") if isinstance(part, dict) else None
        for table in (part, *(others if isinstance(others, list) else ())):
            for catalogue, by in ((TYPICAL, TYPICAL), (kind, NAMED_BY.get(kind))):
                with contextlib.suppress(InputError):
                    if isinstance(table, dict) and isinstance(table.get(by), str):
                        found.append(draft.registry.product(catalogue, table[by]).keys.get("currency"))
    return [one for one in dict.fromkeys(found) if one and one != draft.money.currency.strip().upper()]


def rates_of(draft: Draft) -> dict[str, Any]:
    return rates if isinstance(rates := draft.value(RATES), dict) else {}


def set_currency(draft: Draft, name: str | None) -> None:
    name = name.upper() if name and len(name) == 3 else name
    if (name or "USD") != draft.money.currency:
        draft.edit({RATES: None})  # they were rates of the old one
        draft.side_effects.append(f"Amounts that you have typed are not converted: they now count as {name or 'USD'}.")
    draft.put("currency", name)
    for key in parts_of(draft):
        first = flattened(draft.opened).get(path := f"{key}.{TYPICAL}")
        if isinstance(first, str) and draft.suit({path: (new := typical_like(draft, first))}):
            draft.side_effects.append(f"{declared_label(key).title} now has the typical prices of '{new}'.")
    _convert(draft)


def set_rate(draft: Draft, currency: str, rate: Any) -> None:
    rates = {name: one for name, one in (rates_of(draft) | {currency: rate}).items() if one is not None}
    draft.put(RATES, rates or None)
    _convert(draft)


def _template_prices(draft: Draft) -> dict[str, float]:
    values = flattened(draft.opened).items() if draft.source is None else ()
    return {
        key: it
        for key, it in values
        if type(it) in (int, float) and "{currency}" in declared_label(key).unit and draft.is_untouched(key)
    }


def _convert(draft: Draft) -> None:
    rate = draft.money.exchange_rates.get(draft.opened.get("currency", "USD"), 0)
    prices = {key: float(f"{it * rate:.3g}") if rate > 0 else it for key, it in _template_prices(draft).items()}
    if (keys := draft.suit(prices)) and rate > 0:
        titles = "; ".join(declared_label(key).title for key in keys)
        draft.side_effects.append(f"The template's prices are converted: {titles}.")
