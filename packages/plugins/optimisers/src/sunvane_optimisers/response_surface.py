"""The response-surface method of Ekren, Ekren and Ozerdem (2009)."""

from typing import ClassVar, Literal

import numpy as np
import polars as pl

from sunvane.sdk import Floats, InputError, Optimiser, Problem, Verdict, parameter
from sunvane_optimisers.lattice import Indices, Lattice
from sunvane_optimisers.quadratic import Quadratic, box_behnken, central_composite

_MOST_FACTORS = 8
_POOR_FIT = 0.05


class Coding:
    """Each factor's range as −1 to 1. A run takes the nearest value that the factor allows."""

    def __init__(self, problem: Problem) -> None:
        branch = problem.branches[0]
        factors = [variable for variable in branch.variables if variable.count != 1]
        if len(problem.branches) > 1:
            raise InputError(
                "a surface cannot span alternatives", "Choose one with --set.", key=next(iter(branch.alternatives))
            )
        for variable in factors:
            if (variable.count or 3) < 3 or not variable.values_across(np.zeros(1)).dtype.is_numeric():
                raise InputError(
                    "a factor needs three or more numbers", "Give it a range, or one value.", key=variable.key
                )
        if not 1 <= len(factors) <= _MOST_FACTORS:
            raise InputError(
                f"the project has {len(factors)} factors", f"Search 1 to {_MOST_FACTORS} ranges.", key="search.method"
            )
        fixed = {key: value for key, value in branch.usual_design().items() if key not in {one.key for one in factors}}
        self.lattice, self.names = Lattice(fixed, factors), [variable.key for variable in factors]
        low, high = self.lattice.numbers(0 * self.lattice.top), self.lattice.numbers(self.lattice.top)
        self._middle, self._half = (low + high) / 2, (high - low) / 2

    def values(self, coded: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, self._middle + self._half * coded.T, strict=True))

    def nearest(self, coded: Floats) -> tuple[Indices, Floats]:
        """The allowed designs, and where they really lie in coded units."""
        wanted = self._middle + self._half * coded.T
        low, high = self.lattice.around(wanted, 0 * self.lattice.top, self.lattice.top)
        indices = np.where(wanted - self.lattice.numbers(low) <= self.lattice.numbers(high) - wanted, low, high)
        return indices, ((self.lattice.numbers(indices) - self._middle) / self._half).T


def _slice_of(surface: Quadratic, coding: Coding, through: Floats, sign: int) -> pl.DataFrame:
    """The fit over the two factors that move it most, with the others at the optimum."""
    ends = np.eye(len(coding.names))
    swings = np.ptp([surface.predict(ends * side) for side in (-1, 0, 1)], axis=0)
    pair, levels = np.sort(np.argsort(-swings)[:2]), np.linspace(-1, 1, 21)
    grid = np.repeat(through, len(levels) ** 2, axis=0)
    grid[:, pair] = np.reshape(np.meshgrid(levels, levels), (2, -1)).T
    values = pl.DataFrame(coding.values(grid)).select(pl.nth(*pair.tolist()))
    return values.with_columns(predicted=sign * surface.predict(grid))


class ResponseSurface(Optimiser):
    """Fits a quadratic to a few planned runs, and simulates its optimum. The fit knows no constraints."""

    name: ClassVar[str] = "response-surface"

    design: Literal["box-behnken", "central-composite", "rotatable"] | None = parameter(
        "Plan of runs",
        "",
        "Plan",
        "The second has its axial runs on the faces. Default: the first, from three factors on.",
        None,
        basic=True,
    )
    centre_runs: int = parameter("Runs at the centre", "", "Plan", "How often the centre is run.", 3, ge=1, le=20)

    def search(self, problem: Problem) -> Verdict:
        coding = Coding(problem)
        design, plan = self._plan(len(coding.names))
        indices, coded = coding.nearest(plan)
        runs = problem.evaluate(coding.lattice.designs(indices))
        responses = runs["objective"].to_numpy()
        if not np.isfinite(responses).all():
            raise InputError(
                "a run serves no load, and has no cost per kWh", "Raise the ranges' minima.", key="search.objective"
            )
        try:
            surface = Quadratic.fit(coded, responses)
        except np.linalg.LinAlgError:
            raise InputError(
                "the runs fall on too few values to fit a quadratic", "Use finer steps.", key="search.design"
            ) from None

        kind, stationary, eigenvalues = surface.canonical()
        radii = np.linspace(0.1, 1, 10) * np.sqrt(len(coding.names))
        ridge = surface.ridge(radii)
        is_inside = kind == "minimum" and stationary is not None and np.abs(stationary).max() <= 1
        path = stationary[None] if is_inside and stationary is not None else np.clip(ridge, -1, 1)
        indices, place = coding.nearest(path[[surface.predict(path).argmin()]])
        confirmed = problem.evaluate(coding.lattice.designs(indices)).row(0, named=True)

        sign = -1 if self.objective == "energy" else 1
        predicted, simulated = float(surface.predict(place)[0]), confirmed["objective"]
        if abs(predicted - simulated) > _POOR_FIT * abs(simulated):
            problem.notices.warn(
                "The fit is {error:.0%} off at its own optimum.",
                "poor-fit",
                "Narrow the ranges.",
                error=abs(predicted / (simulated or 1) - 1),
            )
        if confirmed["violation"] > 0:
            problem.notices.warn(
                "The surface's optimum fails a constraint, which the fit does not see.",
                "optimum-infeasible",
                "Price unmet energy instead.",
            )
        r_squared, adjusted = surface.r_squared()
        details = {
            "design": design,
            "r_squared": r_squared,
            "adjusted_r_squared": adjusted,
            "stationary_point": kind,
            "stationary_coded": None
            if stationary is None
            else dict(zip(coding.names, stationary.tolist(), strict=True)),
            "eigenvalues": eigenvalues.tolist(),
            "optimum_from": "stationary point" if is_inside else "ridge analysis",
            "optimum": {name: confirmed[name] for name in coding.names},
            "predicted": sign * predicted,
            "simulated": sign * simulated,
        }
        fitted = {
            "response": responses,
            "fitted": surface.predict(coded),
            "residual": surface.residuals,
            "normal_score": surface.normal_scores(),
        }
        in_coded_units = {f"coded {name}": column for name, column in zip(coding.names, coded.T, strict=True)}
        tables = {
            "anova": surface.anova(),
            "coefficients": surface.coefficient_table(coding.names),
            "runs": runs.select(coding.names).hstack(pl.DataFrame(in_coded_units | fitted)),
            "ridge": pl.DataFrame({"radius": radii, **coding.values(ridge), "predicted": surface.predict(ridge)}),
        }
        if len(coding.names) > 1:
            tables["surface"] = _slice_of(surface, coding, place, sign)
        return Verdict(details=details, tables=tables)

    def _plan(self, factors: int) -> tuple[str, Floats]:
        design = self.design or ("box-behnken" if factors >= 3 else "central-composite")
        if design != "box-behnken":
            return design, central_composite(factors, self.centre_runs, rotatable=design == "rotatable")
        if factors < 3:
            raise InputError("Box-Behnken needs three factors or more", 'Use "central-composite".', key="search.design")
        return design, box_behnken(factors, self.centre_runs)
