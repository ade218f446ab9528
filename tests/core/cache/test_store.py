"""The folder of entries, and what an entry can hold."""

import hashlib
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sunvane.cache.encoding import NotData, decoded, encoded
from sunvane.cache.store import CacheFolder
from sunvane.sdk import Clock, Series

MB = 2**20


def key(number):
    return hashlib.sha256(bytes([number])).hexdigest()


@given(st.integers(0, 131), st.integers(1, 255), st.booleans())
def test_a_changed_byte_or_a_cut_file_is_a_miss(tmp_path_factory, place, flip, cut):
    cache = CacheFolder(tmp_path_factory.mktemp("entries"))
    cache.put(key(0), bytes(100))
    assert cache.get(key(0)) == bytes(100)
    (file,) = cache.folder.iterdir()
    whole = bytearray(file.read_bytes())
    whole[place] ^= flip
    file.write_bytes(whole[:place] if cut else whole)
    assert cache.get(key(0)) is None


def test_an_entry_under_anothers_name_is_a_miss(tmp_path):
    cache = CacheFolder(tmp_path)
    cache.put(key(0), b"one")
    (tmp_path / f"{key(0)}.entry").rename(tmp_path / f"{key(1)}.entry")
    assert cache.get(key(1)) is None


def test_what_was_used_longest_ago_makes_room_and_nothing_else_is_removed(tmp_path):
    (tmp_path / "thesis.entry").write_text("mine")
    cache = CacheFolder(tmp_path, max_bytes=9 * MB)
    for number in range(7):
        cache.put(key(number), bytes(2 * MB))
        assert cache.get(key(0))
    cache.put(key(9), bytes(3 * MB))  # over a quarter of the room
    assert [number for number in range(10) if cache.get(key(number))] == [0, 4, 5, 6]
    cache.clear()
    assert [file.name for file in tmp_path.iterdir()] == ["thesis.entry"]


def test_racing_writers_and_clearers_leave_a_reader_all_or_nothing(tmp_path):
    cache = CacheFolder(tmp_path, max_bytes=MB)

    def race(turn):
        content = bytes([turn % 7]) * 200_000
        cache.put(key(turn % 7), content)
        if turn % 20 == 0:
            cache.clear()
        return cache.get(key(turn % 7)) in (None, content)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(race, range(100)))
    assert cache.usage()[1] <= MB


def test_a_shared_clock_and_every_kind_of_number_come_back():
    clock = Clock.of_year(15, 2024)
    one, other = Series(clock, np.full(len(clock), 0.1)), Series(clock, np.arange(len(clock)) / 3)
    rest = {"a": (np.float64(0.1), float("inf"), 3, True, None, "é\n"), "b": [Path("x/y.csv")]}
    first, second, again = decoded(encoded([one, other, rest]))
    assert repr(again) == repr(rest)
    assert first.clock is second.clock
    assert first.clock.key == clock.key
    assert np.array_equal(second.values, other.values)


class OwnSeries(Series):
    pass


@pytest.mark.parametrize("value", [np.array([print]), {1: 2}, print, OwnSeries(Clock.of_year(), np.zeros(8760))])
def test_anything_but_data_is_refused(value):
    with pytest.raises(NotData):
        encoded([value])


def test_a_pickle_is_never_loaded():
    with pytest.raises(ValueError, match="pickle"):
        decoded(b'[[0], [["array", null]]]\n' + pickle.dumps(np.zeros(1)))
