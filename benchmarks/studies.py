"""The fewest-batteries matrix against the Afyon paper's loop, and the cost of replications."""

import itertools
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import sunvane
from benchmarks.clinic import clinic, random_designs
from benchmarks.measuring import Figure, best_seconds, peak_megabytes
from sunvane.conditions.preparing import prepare
from sunvane.operation.hardware import plant_of

REPLICATED = """
import sunvane
from benchmarks.clinic import random_designs
project = sunvane.load_project("example:{}", {{"risk": {{"replications": {}, "years": 2, "in_search": True}}}})
{}
"""
JOBS = {
    "1,000 designs": ("clinic", "sunvane.evaluate(project, random_designs(1000))"),
    "`risk` on drawn weather": ("izmir-telecom", "sunvane.risk(project)"),
}


def add_one_and_restart(project: sunvane.Project, design: dict[str, object]) -> int:
    """From one battery up. The inputs are prepared once, and a try ends with its first short year."""
    system = project.space.system(design)
    inputs = prepare(project, system)
    for count in itertools.count(1):
        plant = plant_of(system.with_columns({"battery.bank.count": count}), inputs, 1)
        table = plant.table()
        for _ in range(system.economics.years):
            plant.run(plant.series, table)
            if plant.totals(table).unmet[0] > 0:
                break
        else:
            break
    return count


def replicated_over_plain(count: int, replications: int = 20) -> float:
    plain, replicated = clinic(), clinic(risk__replications=replications, risk__in_search=True)
    designs, seeds = random_designs(count), itertools.count()  # new draws each time, so none comes from a cache
    jobs: dict[str, Callable[[], object]] = {
        "plain": lambda: sunvane.evaluate(plain, designs, threads=1),
        "drawn": lambda: sunvane.evaluate(replicated.with_values({"risk.seed": next(seeds)}), designs, threads=1),
    }
    seconds = best_seconds(jobs, rounds=5)
    return seconds["drawn"] / replications / seconds["plain"]


def run(folder: Path) -> Iterator[Figure]:
    house = sunvane.load_project("example:afyon-house")
    rows = sunvane.min_storage(house).rows
    ours = best_seconds({"": lambda: sunvane.min_storage(house, threads=1)})[""]
    add_one_and_restart(house, rows[-1].design)  # compiles
    started = time.perf_counter()
    looped = [add_one_and_restart(house, row.design) for row in rows]
    theirs = time.perf_counter() - started
    yield Figure(f"The Afyon matrix: {len(rows)} cells, 20 years of 10-minute steps", ours, "s")
    yield Figure("Add one and restart, over Sunvane", theirs / ours, "×", at_least=100)
    yield Figure("Cells that differ", sum(row.units != n for row, n in zip(rows, looped, strict=True)), at_most=0)

    for count in (1000, 10_000):
        ratio = replicated_over_plain(count)
        yield Figure(f"A replicated year with its warm-up over a plain one, {count:,} designs", ratio, "×", at_most=1.5)

    for name, (example, job) in JOBS.items():
        few, many = (peak_megabytes(REPLICATED.format(example, count, job)) for count in (50, 500))
        yield Figure(f"Peak memory of 500 replications over 50: {name}", many / few, "×", at_most=1.1)
