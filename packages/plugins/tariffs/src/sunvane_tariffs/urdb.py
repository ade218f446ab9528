"""Rates from OpenEI's Utility Rate Database. Whatever affects a bill is honoured, or refused by name."""

import json
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sunvane.reading import decode, read_bytes
from sunvane.sdk import Context, DataFile, Floats, Implied, InputError, Notices, nearest, parameter
from sunvane_tariffs.charges import Charges, Export, Tier, looking_back
from sunvane_tariffs.moments import Schedule
from sunvane_tariffs.scheduled import RateStructure, Scheduled
from sunvane_tariffs.urdb_fields import FREE_TEXT, NO_BEARING, READ

_ENERGY_UNITS = {
    "kwh": (False, False),
    "kwh daily": (True, False),
    "kwh/kw": (False, True),
    "kwh/kw daily": (True, True),
}
_PER_MONTH = {"$/month": 1.0, "$/day": 365 / 12, "$/year": 1 / 12}  # every month alike, as in SAM
_RULES: dict[str, Export] = {
    "Net Metering": "net-metering",
    "Net Billing Instantaneous": "net-billing",
    "Net Billing Hourly": "net-billing",
}
_NO_LIMIT = 1e30
_MAX_BYTES = 64 * 2**20


class Urdb(Scheduled):
    """A rate from OpenEI's Utility Rate Database, as its API gives it."""

    name: ClassVar[str] = "urdb"

    file: DataFile = parameter("File", "", "Source", "The JSON file.", basic=True)
    label: str | None = parameter("Rate", "", "Source", "Which rate, where the file holds several.", None)

    def structure(self, context: Context) -> RateStructure:
        try:
            return self._structure(self._rate(context.notices), context)
        except InputError as error:
            error.file = error.file or self.file
            raise
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
            cause = f"it is not a URDB rate ({type(error).__name__}: {str(error)[:100]})"
            raise InputError(cause, "Download it again with detail=full.", file=self.file) from None

    def implied_values(self, context: Context) -> dict[str, Implied]:
        return dict.fromkeys(("export", "demand_window_minutes", "ratchet_fraction"), Implied(None, "as in the file"))

    def _rate(self, notices: Notices) -> dict[str, Any]:
        document = _json(decode(read_bytes(self.file, _MAX_BYTES), self.file, notices), self.file)
        document = _json(document, self.file) if isinstance(document, str) else document  # JSON saved as a string
        rates = document if isinstance(document, list) else document.get("items", [document])
        chosen = [rate for rate in rates if self.label in (None, rate.get("label"))]
        if len(chosen) != 1:
            labels = nearest(self.label or "", [str(rate.get("label")) for rate in rates[:20]])
            raise InputError(f"it holds {len(chosen)} matching rates", f"Choose one with `label`. {labels}")
        return {key.lower(): value for key, value in chosen[0].items() if value is not None}

    def _structure(self, rate: dict[str, Any], context: Context) -> RateStructure:
        _note_unread(rate, context.notices)
        if not rate.get("energyratestructure"):
            raise InputError("it is missing", "Download the rate with detail=full.", key="energyratestructure")
        if "dgrules" in rate and rate["dgrules"] not in _RULES and self.export is None:
            raise InputError(
                f"'{rate['dgrules']}' is not modelled", "Set `export` in the tariff's table.", key="dgrules"
            )

        for period, tiers in enumerate(rate["energyratestructure"]):
            if any(tier.get("rate") in (None, "") for tier in tiers):
                context.notices.warn(
                    "a tier in period {period} of energyratestructure has no rate, so 0 is used.",
                    "tier-without-rate",
                    period=period,
                )
        energy = [self._energy_tiers(tiers) for tiers in rate["energyratestructure"]]
        flat = _demand_tiers(rate, "flatdemandstructure", "flatdemandunit")
        by_period = _demand_tiers(rate, "demandratestructure", "demandrateunit")
        coincident, by_peak = _coincident(rate, context.notices)
        minimum, minimum_unit = _number(rate.get("mincharge", 0)), rate.get("minchargeunits", "$/month")
        fixed = _monthly(rate, "fixedchargefirstmeter", "fixedchargeunits") or _number(
            rate.get("fixedmonthlycharge", 0)
        )
        is_yearly = minimum_unit == "$/year"
        charges = Charges(
            export=self.export_rule(context, _own_rule(rate)),
            ratchet=_ratchet(rate, context.notices),
            coincident=coincident or [[]],
            window_minutes=_number(rate.get("demandwindow") or 0) or None,
            monthly_demand=[flat[period] for period in _periods(rate, "flatdemandmonths", (12,), flat)]
            if flat
            else [[]] * 12,
            period_demand=by_period or [[]],
            fixed_per_month=fixed,
            minimum_per_month=(not is_yearly and _monthly(rate, "mincharge", "minchargeunits"))
            or _number(rate.get("minmonthlycharge", 0)),
            minimum_per_year=minimum * is_yearly or _number(rate.get("annualmincharge", 0)),
        )
        sells = any(tier.sell_price for tiers in energy for tier in tiers)
        if sells and charges.export == "net-metering" and self.export_price_per_kwh is None:
            context.notices.note(
                "the file's sell prices are for net billing.",
                "sell-prices-unused",
                "For the year's surplus, give <export_price_per_kwh>.",
            )
        adders = np.broadcast_to(np.array(rate.get("fueladjustmentsmonthly") or 0, dtype=float), 12).tolist()
        demand_schedule = _schedule(rate, "demand", by_period) if by_period else lambda *_: 0
        return RateStructure(charges, energy, (_schedule(rate, "energy", energy), demand_schedule, by_peak), adders)

    def _energy_tiers(self, tiers: list[dict[str, Any]]) -> list[Tier]:
        units = {str(tier.get("unit", "kWh")) for tier in tiers if _end(tier) < np.inf} or {
            str(tiers[0].get("unit", "kWh"))
        }
        if len(units) > 1 or not {unit.lower() for unit in units} <= _ENERGY_UNITS.keys():
            cure = "Tiers may be in kWh, kWh daily, kWh/kW or kWh/kW daily, the same in one period."
            raise InputError(
                f"tiers in {' and '.join(sorted(units))} are not modelled", cure, key="energyratestructure"
            )
        scaling, own = _ENERGY_UNITS[units.pop().lower()], self.export_price_per_kwh
        return [
            Tier(_price(tier), _end(tier), _number(tier.get("sell", 0)) if own is None else own, *scaling)
            for tier in tiers
        ]


def _note_unread(rate: dict[str, Any], notices: Notices) -> None:
    if rate.get("demandreactivepowercharge"):
        notices.warn(
            "demandreactivepowercharge is left out, since reactive power is not modelled.", "reactive-charge-left-out"
        )
    given = {key for key, value in rate.items() if value}
    if texts := sorted(given & FREE_TEXT):
        notices.note(
            "the riders that {fields} give in words are not applied.", "riders-left-out", fields=" and ".join(texts)
        )
    if unknown := sorted(given - READ - FREE_TEXT - NO_BEARING):
        notices.warn(
            "{fields}: no field of URDB that Sunvane knows, so it is left out of the bill.",
            "fields-left-out",
            fields=", ".join(unknown[:8]),
        )


def _own_rule(rate: dict[str, Any]) -> Export | None:
    nets = str(rate.get("usenetmetering")).lower() in ("true", "1", "1.0")
    return _RULES.get(rate.get("dgrules", "Net Metering" * nets))


def _ratchet(rate: dict[str, Any], notices: Notices) -> Floats:
    """Each month's peak is carried forward at its own share, as in SAM."""
    share, months = _number(rate.get("lookbackpercent") or 0), int(_number(rate.get("lookbackrange") or 0))
    counts = np.broadcast_to(np.array(rate.get("lookbackmonths") or 0, dtype=float) > 0, 12)
    older = np.broadcast_to(np.array(rate.get("demandratchetpercentage") or 0, dtype=float), 12)
    shares = []
    for key, given in (("lookbackpercent", share * (counts | ~counts.any())), ("demandratchetpercentage", older)):
        if not 0 <= given.min() <= given.max() <= 100:
            raise InputError("it is no share of a peak", "Correct it in a copy of the file.", key=key)
        shares.append(given / 100 if given.max() > 1 else given)
    if older.any():
        notices.note(
            "demandratchetpercentage is taken as the share of each month's peak that later months pay on.",
            "ratchet-read",
        )
    return np.maximum(looking_back(shares[0], months or 11), looking_back(shares[1]))


def _coincident(rate: dict[str, Any], notices: Notices) -> tuple[list[list[Tier]], Schedule]:
    if not _has_a_charge(rate.get("coincidentratestructure")):
        return [], lambda _: 0
    tiers = _demand_tiers(rate, "coincidentratestructure", "coincidentrateunit")
    table = _periods(rate, "coincident" + "rate" * ("coincidentschedule" not in rate) + "schedule", (12, 24), tiers)
    notices.warn(
        "the file does not say when the grid peaks, so the coincident charge is on each month's highest "
        "import in its hours. The real one is no higher.",
        "coincident-peak-unknown",
    )
    return tiers, lambda when: table[when.month, when.hour.astype(int)]


def _json(text: str, file: Path) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not JSON ({error.msg})", "Download it again.", file=file, line=error.lineno) from None


def _number(value: Any) -> float:
    if not np.isfinite(number := float(value)):
        raise ValueError(f"{value} is not a finite number")
    return number


def _has_a_charge(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_has_a_charge, value))
    return bool(_price(value) if isinstance(value, dict) else value)


def _price(tier: dict[str, Any]) -> float:
    return _number(tier.get("rate") or 0) + _number(tier.get("adj") or 0)


def _end(tier: dict[str, Any]) -> float:
    return np.inf if (end := float(tier.get("max") or np.inf)) > _NO_LIMIT else _number(end)


def _monthly(rate: dict[str, Any], key: str, unit_key: str) -> float:
    if (unit := rate.get(unit_key, "$/month")) not in _PER_MONTH:
        raise InputError(f"the unit '{unit}' is not modelled", f"It may be {', '.join(_PER_MONTH)}.", key=unit_key)
    return _number(rate.get(key, 0)) * _PER_MONTH[unit]


def _demand_tiers(rate: dict[str, Any], key: str, unit_key: str) -> list[list[Tier]]:
    periods = rate.get(key) or []
    units = {
        rate.get(unit_key, rate.get("demandunits", "kW")),
        *(tier.get("unit", "kW") for tiers in periods for tier in tiers),
    }
    if _has_a_charge(periods) and (odd := sorted(unit for unit in units if unit.lower() != "kw")):
        raise InputError(
            f"demand in {odd[0]} is not modelled", "Convert the charge to kW in a copy of the file.", key=key
        )
    return [[Tier(_price(tier), _end(tier)) for tier in tiers] for tiers in periods]


def _periods(rate: dict[str, Any], key: str, shape: tuple[int, ...], structure: list[Any]) -> Any:
    """With only one period, a schedule says nothing and may be left out."""
    periods = np.array(rate.get(key, np.zeros(shape) if len(structure) == 1 else []), dtype=float)
    if periods.shape != shape or not np.isin(periods, range(len(structure))).all():
        cause = f"it must hold {' × '.join(map(str, shape))} periods from 0 to {len(structure) - 1}"
        raise InputError(cause, "Download the rate again.", key=key)
    return periods.astype(np.int64)


def _schedule(rate: dict[str, Any], kind: str, structure: list[Any]) -> Schedule:
    table = np.array([_periods(rate, f"{kind}{days}schedule", (12, 24), structure) for days in ("weekday", "weekend")])
    return lambda when: table[(when.weekday >= 5).astype(int), when.month, when.hour.astype(int)]
