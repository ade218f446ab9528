"""A batch of sites on one core, on two, and on a Dask cluster of two workers on this machine."""

import time
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.clinic import clinic
from benchmarks.measuring import Figure, python
from tests.clusters import cluster

# Prints the peak memory of the client and of its largest worker, in kB. Needs Linux.
BATCH = """
import resource, sunvane
found = sunvane.batch({sites!r}, sunvane.load_project({project!r}), {out!r}, **{options!r})
assert not found.failed
print(*(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)))
"""


def run(folder: Path) -> Iterator[Figure]:
    coarser = {"pv__roof__kw__step": 10, "battery__bank__kwh__step": 50, "wind__mast__alternative": "Bergey Excel 15"}
    project = clinic(**coarser).save(folder / "project.toml")

    def measure(count: int, name: str, **options: object) -> tuple[float, list[int]]:
        sites = pl.DataFrame({"site": range(count)}).with_columns(
            (0.5 + pl.col("site") / count / 2).alias("load.scale")
        )
        sites.write_csv(file := folder / f"{name}.csv")
        started = time.perf_counter()
        done = python(
            "-c", BATCH.format(sites=str(file), project=str(project), out=str(folder / name), options=options)
        )
        return count * 60 / (time.perf_counter() - started), [int(word) for word in done.stdout.split()]

    (_, few), (two, many) = measure(100, "few", workers=2), measure(1000, "two", workers=2)
    yield Figure("1,000 sites of 1,715 designs on two cores, start-up included", two, "sites/min")
    yield Figure("… over one core", two / measure(1000, "one", workers=1)[0], "×", at_least=1.6)
    for who, small, large in zip(("client", "worker"), few, many, strict=True):
        yield Figure(f"Peak memory of the {who}, 1,000 sites over 100", large / small, "×", at_most=1.1)
    with cluster(folder) as (address, _):
        yield Figure("On Dask, with two workers", measure(1000, "dask", scheduler=address)[0], "sites/min")
