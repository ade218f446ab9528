"""Tables in random dialects read back, and anything else is an input error."""

import contextlib
import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunvane
from sunvane.tables import text
from tests.builders import stamps
from tests.plugins.formats import test_meters, writers

DATES = [
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%Y/%m/%d",
    "%d-%b-%Y",
    "%d.%m.%y",
    "%b %d, %Y",
    "%Y%m%d",
    "%A %d %B %Y",
]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S.000"]
UNITS = {"kW": 1, "W": 1000, "MW": 0.001}


@pytest.mark.slow
@settings(max_examples=150)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    grouped=st.booleans(),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    date=st.sampled_from(DATES),
    time=st.sampled_from(TIMES),
    apart=st.booleans(),
    step=st.sampled_from([60, 30, 15]),
    unit=st.sampled_from([*UNITS, "kWh"]),
    heading=st.sampled_from(["Load ({})", "Puissance [{}]", "consumo_{}", "Verbrauch in {}"]),
    titles=st.lists(st.sampled_from([["Zähler 4711"], [], ["Site", "Mast 3"], ["Exported", "2024-05-01"]]), max_size=4),
    footer=st.sampled_from([[], [["Total", "12345"]], [[], ["End of report"]]]),
    newest_first=st.booleans(),
    seed=st.integers(0, 9),
)
def test_random_dialects_read_back(
    tmp_path,
    encoding,
    line_end,
    separator,
    decimal,
    grouped,
    quoting,
    date,
    time,
    apart,
    step,
    unit,
    heading,
    titles,
    footer,
    newest_first,
    seed,
):
    kw = np.round(np.random.default_rng(seed).random(15 * 1440 // step) * 40, 2)
    values = kw * UNITS.get(unit, step / 60)
    marks = str.maketrans(".,", ",." if decimal == "," else ".,")
    rows = [
        [
            *([f"{at:{date}}", f"{at:{time}}"] if apart else [f"{at:{date} {time}}"]),
            f"{value:{',' * grouped}.5f}".translate(marks),
        ]
        for at, value in zip(stamps(len(kw), step, "2023-02-06"), values, strict=True)
    ]
    rows.insert(40, [])
    header = [*(["Date", "Time"] if apart else ["Time"]), heading.format(unit)]
    written = io.StringIO()
    writer = csv.writer(written, delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows([*titles, header, *(rows[::-1] if newest_first else rows), *footer])
    (tmp_path / "table").write_bytes(written.getvalue().encode(encoding))

    found = sunvane.inspect_file(tmp_path / "table")
    assert (found.rows, found.step_minutes, found.start, found.end) == (
        len(kw),
        step,
        "2023-02-06 00:00",
        "2023-02-21 00:00",
    )
    assert (found.load_kwh, found.peak_kw) == pytest.approx((kw.sum() * step / 60, kw.max()))


def reads_or_refuses(file, content):
    """Any exception but an input error fails the test."""
    file.write_bytes(content)
    for kind in (None, "load"):
        with contextlib.suppress(sunvane.InputError):
            assert sunvane.inspect_file(file, kind).to_json().startswith("{")


@pytest.mark.slow
@settings(max_examples=200)
@given(
    content=st.one_of(st.binary(max_size=300), st.text('0123456789,;.:-/ \n\t"e', max_size=200).map(str.encode)),
    lead=st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe"]),
)
def test_arbitrary_bytes_never_crash(tmp_path, content, lead):
    reads_or_refuses(tmp_path / "bytes", lead + content)


@pytest.fixture(scope="module")
def samples():
    weather = [writers.text(writer, writers.greensboro()[:30]) for writer in writers.WITH_SUN + writers.WIND_ONLY]
    meters = (
        test_meters.green_button,
        test_meters.nem12,
        test_meters.a_row_a_day,
        test_meters.registers_of_two_tariffs_beside_export,
    )
    return [sample.encode() for sample in weather + ["\n".join(list(meter())[:20]) for meter in meters]]


DAMAGE = st.tuples(
    st.integers(0, 10**6),
    st.sampled_from([b"", b"\n", b",", b'"', b"9999", b"-", b"x", b"1e999", b"\x00", b"\xe9"]),
    st.sampled_from([0, 1, 5, 60, 10**6]),
)


@pytest.mark.slow
@settings(max_examples=250)
@given(sample=st.integers(0, 1000), damages=st.lists(DAMAGE, min_size=1, max_size=3))
def test_damaged_files_of_every_format_never_crash(tmp_path, samples, sample, damages):
    content = samples[sample % len(samples)]
    for place, patch, lost in damages:
        at = place % (len(content) + 1)
        content = content[:at] + patch + content[at + lost :]
    reads_or_refuses(tmp_path / "damaged", content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(sunvane.InputError, match="the limit is 512 MB"):
        sunvane.inspect_file(tmp_path / "huge.csv")
