"""Where there is nothing to save on, `[finance]` needs a sale price. The app starts it at the cost of energy."""

import sunvane
from sunvane_report.words import cost_of_energy
from sunvane_ui.drafts.draft import Draft

SALE_PRICE = "finance.sale_price_per_kwh"


def choose_sale_price(draft: Draft, result: sunvane.Result) -> None:
    if cost := cost_of_energy(result):
        draft.choose(SALE_PRICE, price := float(f"{cost:.2g}"))
        draft.side_effects.append(f"The sale price starts at the cost of energy, {price:g} {result.currency} per kWh.")
