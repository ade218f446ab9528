"""Australia's NEM12 meter data: a 200 record for each channel, then a 300 record for each day, in UTC+10."""

from typing import Any, ClassVar

import numpy as np
import polars as pl

from sunvane.reading import Reader, Recording, Request, Sheet, Stamps, parse_unit, read_days, table_of
from sunvane.sdk import nearest
from sunvane_formats.columns.flows import KEYS
from sunvane_formats.columns.load import power_channel
from sunvane_formats.columns.times import MINUTE
from sunvane_formats.columns.values import stated_unit
from sunvane_formats.net_meter import joined, settled
from sunvane_formats.record import to_number

_MARKET_ZONE = 10.0


class Nem12(Reader):
    name: ClassVar[str] = "nem12"

    def recognises(self, sheet: Sheet) -> bool:
        return sheet.find(r"^\W*200\W", 5) is not None and sheet.find(r"^\W*300\W+\d{8}\b", 8) is not None

    def read(self, sheet: Sheet, request: Request) -> Recording:
        if request.purpose == "weather":
            raise sheet.error("it holds meter data, not weather", "Give it under [load].")
        days = self._days(sheet)
        streams = list(dict.fromkeys(days["stream"]))
        if days["meter"].n_unique() > 1:
            raise sheet.error(f"it holds several meters ({', '.join(days['meter'].unique().sort())})", "Export one.")
        is_profile = request.purpose == "profile"
        chosen = request.columns.get("output" if is_profile else "load")
        # E is energy taken from the grid, and B is energy given to it. E2 and on are controlled loads.
        wanted = {"load": _streams(sheet, streams, chosen, "E", "column")}
        if not wanted["load"]:
            raise sheet.error("it has no channel of consumption", f"Name one with `column`. {nearest('', streams)}")
        if chosen is None:
            sheet.notices.note(
                "the load is channel {channels};",
                "channels-chosen",
                "`column` overrides it.",
                channels=" + ".join(wanted["load"]),
            )
        # Export is measured on the element of the same number.
        is_import = any(f"E{stream[1:]}" in wanted["load"] for stream in streams if stream.startswith("B"))
        if not is_profile:
            wanted["output"] = _streams(sheet, streams, request.columns.get("output"), None, KEYS["output"])
            free = [stream for stream in streams if stream not in (*wanted["load"], *wanted["output"])]
            letter = "B" if is_import or chosen is None else None
            wanted["export"] = _streams(sheet, free, request.columns.get("export"), letter, KEYS["export"])
        wanted = {flow: own for flow, own in wanted.items() if own}
        counted = [stream for flow, own in wanted.items() if flow == "load" or request.use_export for stream in own]
        # A meter's interval can change within a file.
        step = int(np.lcm.reduce(days.filter(pl.col("stream").is_in(counted))["step"].to_numpy()))
        recording = self._summed(sheet, days, wanted.pop("load"), step, request)
        for flow, own in wanted.items():
            other = self._summed(sheet, days, own, step, request)
            other.channels[0].quantity = flow
            recording = joined(recording, other)
        labels = "import" if "export" in wanted else "consumption"
        return recording if is_profile else settled(recording, request, sheet, labels)

    def _summed(self, sheet: Sheet, days: pl.DataFrame, wanted: list[str], step: int, request: Request) -> Recording:
        # A day that is sent again replaces the earlier one.
        days = days.filter(pl.col("stream").is_in(wanted)).unique(["stream", "date"], keep="last", maintain_order=True)
        cells = days.explode("value")
        table = table_of(sheet, cells.select("date", "value"), cells["index"].to_numpy())
        unit = parse_unit(days["unit"][0]) if days["unit"].n_unique() == 1 else None
        unit = stated_unit(request.units["load"], "load") if "load" in request.units else unit
        if unit is None or not unit.per_interval:
            raise sheet.error(
                f"its channels are in {', '.join(days['unit'].unique())}", "Choose one in kWh with `column`."
            )
        minutes = cells.select(pl.int_range(pl.len()).over("index") * pl.col("step") // step * step).to_series()
        times = read_days(table, table.text(0), "year-first")[0] + minutes.to_numpy() * MINUTE
        starts, firsts, slots = np.unique(times, return_index=True, return_inverse=True)
        energy = np.bincount(slots, np.where(cells["quality"].str.starts_with("N"), np.nan, table.numbers(1))).astype(
            float
        )
        table.indices = table.indices[firsts]
        channel = power_channel(table, energy, f"channel {' + '.join(wanted)}", unit, step, as_energy=True)
        return Recording(sheet.path, "NEM12", Stamps(starts), table.indices + 1, step, [channel], "start", _MARKET_ZONE)

    def _days(self, sheet: Sheet) -> pl.DataFrame:
        rows, stream = list[dict[str, Any]](), None
        for index in sheet.filled.arg_true():
            cells = [*sheet.cells(index), ""]
            if cells[0] == "200":
                step = to_number(cells[8]) if len(cells) > 8 else None
                if not step or step not in range(1, 61) or 1440 % step:
                    raise sheet.error("the record states no interval length", "Download the file again.", index)
                stream = {"meter": cells[1], "stream": cells[4], "unit": cells[7], "step": int(step)}
            elif cells[0] == "300" and stream:
                count = 1440 // int(str(stream["step"]))
                if len(cells) < count + 3 or to_number(cells[count + 2]) is not None:
                    raise sheet.error(f"the day does not have {count} values", "Download the file again.", index)
                values = [cell.replace(",", ".") for cell in cells[2 : count + 2]]
                rows.append(stream | {"index": index, "date": cells[1], "value": values, "quality": cells[count + 2]})
            elif cells[0] == "400" and rows and len(cells) > 3 and cells[3].startswith("N"):  # these intervals are null
                first, last = (int(to_number(cell) or 0) for cell in cells[1:3])
                rows[-1]["value"] = ["" if first <= at <= last else it for at, it in enumerate(rows[-1]["value"], 1)]
        if not rows:
            raise sheet.error("it has no days of readings", "Download the file again.")
        return pl.DataFrame(rows)


def _streams(sheet: Sheet, streams: list[str], chosen: Any, letter: str | None, key: str) -> list[str]:
    """Those that the user chose, else those whose names start with the letter."""
    if chosen is None:
        return [stream for stream in streams if letter and stream.startswith(letter)]
    if not (wanted := [stream for stream in streams if stream in np.atleast_1d(chosen)]):
        raise sheet.error(f"it has no channel {chosen}", f"Name one with `{key}`. {nearest(str(chosen), streams)}")
    return wanted
