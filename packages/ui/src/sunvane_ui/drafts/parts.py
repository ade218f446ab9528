"""Adds parts and alternatives, and changes models, so that the project stays whole."""

import copy
import itertools
from typing import Any

from sunvane import InputError
from sunvane.editing import NAMED_BY, TYPICAL, keys_kept_by
from sunvane.keys import KeyPath
from sunvane_report.titles import declared_label
from sunvane_ui.drafts.draft import Draft
from sunvane_ui.drafts.forms import Form, form_of
from sunvane_ui.drafts.knobs import FUEL_PRICE
from sunvane_ui.drafts.typed import is_variable

_NAMES = {"pv": "array", "wind": "mast", "battery": "bank", "generator": "diesel", "converter": "inverter", "ev": "car"}
_FIRST_TURBINE = "Bergey Excel 10"
_NO_OFFER = "None of these"
_ALWAYS_KEPT = ("alternatives", "name", "default")


def parts_of(draft: Draft) -> list[str]:
    named = ((kind, draft.value(kind)) for kind in draft.registry.kinds)
    return [f"{kind}.{name}" for kind, parts in named if isinstance(parts, dict) for name in parts]


def can_add(draft: Draft, kind: str) -> bool:
    return kind != "converter" or not draft.value(kind)


def add_part(draft: Draft, kind: str) -> None:
    """A store and its attachments are of no use apart, so they are added together."""
    models = {name: next(iter(own.values()), None) for name, own in draft.registry.models.items()}
    store = getattr(models[kind], "store_kind", kind)
    kin = [store, *(name for name, model in models.items() if getattr(model, "store_kind", None) == store)]
    if len(kin) == 1 or not (draft.value(kind) and draft.value(store)):
        for one in [name for name in kin if name == kind or not draft.value(name)]:
            _add_one(draft, one)
        return
    unnamed = (key for key in parts_of(draft) if KeyPath(key).table in kin[1:] and not draft.value(f"{key}.store"))
    draft.edit({f"{key}.store": next(iter(draft.value(store))) for key in unnamed})
    name = KeyPath(_add_one(draft, store)).name
    for one in kin[1:]:
        draft.put(f"{_add_one(draft, one)}.store", name)


def _add_one(draft: Draft, kind: str) -> str:
    """With typical values where a plugin has any, and else its model's example. Its size is left to the search."""
    key = _free_key(draft, kind, _NAMES.get(kind, "main"))
    usual = (one for one in draft.registry.products(TYPICAL) if one.keys.get("for") == kind and one.keys.get("default"))
    table: dict[str, Any] = {TYPICAL: typical_like(draft, entry.name)} if (entry := next(usual, None)) else {}
    if first := next((one for one in parts_of(draft) if KeyPath(one).table == kind), None):  # it is of the same scale
        table |= {name: it for name in (TYPICAL, FUEL_PRICE) if (it := draft.value(f"{first}.{name}")) is not None}
    form = form_of(kind, table, draft.registry)
    if kind == "wind":
        table |= {NAMED_BY[kind]: _FIRST_TURBINE, "cut_out_m_s": 25}
    elif kind == "battery" and table:
        table["c_rate"] = 0.5  # its typical price is partly for power, of which the model's default has too much
    elif not table and form.chosen:
        table = dict(getattr(form.models[form.chosen], "example", {}))
    if form.size_key and TYPICAL in table:
        table[form.size_key] = {"min": 0, "max": 4, "default": 1} if form.size_key == "count" else {"min": 0}
    draft.edit({key: table})
    return key


def typical_like(draft: Draft, name: str) -> str:
    """The entry for the same kind and sizes in the project's currency, if there is one; else this one."""
    entries = {one.name: one.keys for one in draft.registry.products(TYPICAL)}
    if (own := entries.get(name)) is None or own.get("currency") == draft.money.currency or "for_kw" not in own:
        return name
    fits = (
        other
        for other, keys in entries.items()
        if (keys.get("for"), keys.get("currency")) == (own.get("for"), draft.money.currency)
        and keys.get("for_kw", [0, 0])[0] <= sum(own["for_kw"]) / 2 < keys.get("for_kw", [0, 0])[1]
    )
    return next(fits, name)


def remove_part(draft: Draft, key: str) -> None:
    draft.edit({key: None})
    draft.side_effects.append(f"{declared_label(key).title} is removed. Undo brings it back.")


def set_quotes(draft: Draft, key: str, size_key: str, rows: list[dict[str, Any]]) -> None:
    """Each row has a `size`, its whole `price`, and may have a `name` and other keys. They replace its alternatives.

    Buying none is added, or a search of other sizes would have to take one.
    """
    if draft.value(f"{key}.age_years") is not None:
        raise InputError(
            "this part is there already, and paid for", "Add another of its kind, and paste the offers there."
        )
    quotes = []
    for number, row in enumerate(map(dict, rows), 1):
        size, price = row.pop("size", None), row.pop("price", None)
        if not all(type(one) in (int, float) for one in (size, price)):
            raise InputError(
                f"quote {number} lacks a number for its size or its price", "Give a name, a size and a price."
            )
        own = {"name": f"Quote {number}"} | row | {size_key: size, "cost": {"quotes": [{"size": size, "price": price}]}}
        quotes.append(own | ({"default": True} if number == 1 else {}))
    quotes.append({"name": _NO_OFFER, size_key: 0, "cost": quotes[0]["cost"]})
    earlier = {"kw"} if _NO_OFFER in draft.alternatives(key) else set()
    while len(draft.alternatives(key)) > 1:  # what the first one has is kept, unless it is an earlier offer's
        remove_alternative(draft, key, 1)
    prices = ("capital", "quotes", "fixed", "capital_per_kw", "capital_per_rated_kw")
    own_keys = {name for row in rows for name in row} - {"size", "price", "name"} | earlier
    own_keys |= {name for name, value in draft.value(key).items() if is_variable(value)}  # an offer is one product
    draft.edit(
        {f"{key}.{name}": None for name in (size_key, "alternative", *own_keys, *(f"cost.{one}" for one in prices))}
    )
    draft.edit({f"{key}.alternatives": quotes})


def add_load(draft: Draft) -> None:
    draft.edit({_free_key(draft, "extra_load", "more"): {"shape": "workshop", "kwh_per_day": 10}})


def _free_key(draft: Draft, table: str, stem: str) -> str:
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(f"{table}.{name}" for name in names if draft.value(f"{table}.{name}") is None)


def add_alternative(draft: Draft, key: str) -> None:
    """A copy of the last one, with the next product. The size stays common to all.

    Its typical prices stay too, since another entry could be for a plant of another scale.
    """
    kind, table = KeyPath(key).table, copy.deepcopy(draft.value(key))
    if not (listed := table.pop("alternatives", None)):
        size_key = form_of(kind, table, draft.registry).size_key
        listed = [{name: value for name, value in table.items() if name != size_key}]
        draft.edit({f"{key}.{name}": None for name in listed[0]})
        listed[0] |= {"default": True} | (
            {} if listed[0].keys() & {NAMED_BY.get(kind), TYPICAL} else {"name": "Option 1"}
        )
    new = {name: value for name, value in listed[-1].items() if name != "default"}
    by = next((name for name in ("name", NAMED_BY.get(kind)) if name and name in new), "name")
    entries = form_of(kind, new, draft.registry).entries
    options = next((list(entry.options) for entry in entries if entry.path == by), [])
    later = options[options.index(new[by]) :] + options if new.get(by) in options else []
    if unused := [one for one in later if all(one != other.get(by) for other in listed)]:
        new[by] = unused[0]
    else:
        new["name"] = f"Option {len(listed) + 1}"
    draft.edit({f"{key}.alternatives": [*listed, new]})


def remove_alternative(draft: Draft, key: str, index: int) -> None:
    """The last one left becomes the part itself."""
    listed = [one for at, one in enumerate(draft.value(f"{key}.alternatives")) if at != index]
    if len(listed) > 1:
        draft.edit({f"{key}.alternatives": listed})
        return
    own = {name: value for one in listed for name, value in one.items() if name not in _ALWAYS_KEPT}
    own |= {"cost": (draft.value(f"{key}.cost") or {}) | own["cost"]} if "cost" in own else {}
    draft.edit({f"{key}.alternatives": None, f"{key}.alternative": None})
    draft.edit({f"{key}.{name}": value for name, value in own.items()})


def switch_model(draft: Draft, key: str, kind: str, form: Form, name: str) -> None:
    """What both models have is kept. What the new one needs starts from its example, or else empty."""
    model = form.models[name]
    kept = keys_kept_by(model) - (set() if form.selector else form.models.keys())
    kept -= {"monthly_kwh"} if name == "file" else set()  # beside a file, those would be its bills
    draft.edit(
        {f"{key}.{old}": None for old in draft.value(key) or {} if old not in {*kept, *_ALWAYS_KEPT, form.selector}}
    )
    if form.chosen and kind == "dispatch" and "foresight" in kept - keys_kept_by(form.models[form.chosen]):
        draft.edit({f"{key}.foresight": False})  # it went when a rule that knows the future was chosen
    if form.selector:
        draft.edit({f"{key}.{form.selector}": name})
        needed = (one.path for one in form_of(kind, draft.value(key), draft.registry).entries if one.is_required)
        example = getattr(model, "example", {})
        draft.edit(
            {f"{key}.{one}": example[one] for one in needed if one in example and draft.value(f"{key}.{one}") is None}
        )
    else:  # the key's presence chooses the model
        own = next((one for one in form_of(kind, {name: ""}, draft.registry).entries if one.path == name), None)
        draft.edit({f"{key}.{name}": {} if own is None else own.options[0] if own.options else [] if own.depth else ""})
