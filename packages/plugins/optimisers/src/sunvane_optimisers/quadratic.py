"""A full quadratic fitted to runs in coded units, and what can be read from it (Myers and Montgomery)."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from sunvane.sdk import Floats


def box_behnken(factors: int, centres: int) -> Floats:
    """The midpoints of the cube's edges for each pair of factors, then the centre. A row per run."""
    runs = []
    for pair in itertools.combinations(range(factors), 2):
        for signs in itertools.product((-1.0, 1.0), repeat=2):
            runs.append(np.zeros(factors))
            runs[-1][list(pair)] = signs
    return np.vstack([*runs, np.zeros((centres, factors))])


def central_composite(factors: int, centres: int, *, rotatable: bool) -> Floats:
    """Corners, axes and centre. The axes end at ±1, so the rotatable design's corners lie inside the cube."""
    corners = np.array(list(itertools.product((-1.0, 1.0), repeat=factors))) / (2 ** (factors / 4) if rotatable else 1)
    return np.vstack([corners, -np.eye(factors), np.eye(factors), np.zeros((centres, factors))])


def _pairs(factors: int) -> list[tuple[int, int]]:
    return [(one, one) for one in range(factors)] + list(itertools.combinations(range(factors), 2))


def _terms(coded: Floats) -> Floats:
    """The constant, the linear terms, the squares, then the interactions."""
    return np.column_stack(
        [np.ones(len(coded)), coded, *(coded[:, i] * coded[:, j] for i, j in _pairs(coded.shape[1]))]
    )


def _f_test(
    squares: float, degrees: int, error_squares: float, error_degrees: int
) -> tuple[float | None, float | None]:
    from scipy import stats

    if not (degrees and error_degrees and error_squares > 0):
        return None, None
    ratio = squares / degrees / (error_squares / error_degrees)
    return ratio, float(stats.f.sf(ratio, degrees, error_degrees))


@dataclass(frozen=True)
class Quadratic:
    coded: Floats
    responses: Floats
    coefficients: Floats

    @classmethod
    def fit(cls, coded: Floats, responses: Floats) -> "Quadratic":
        """Raises `np.linalg.LinAlgError` if the runs cannot tell the terms apart."""
        coefficients, _, rank, _ = np.linalg.lstsq(_terms(coded), responses)
        if rank < len(coefficients):
            raise np.linalg.LinAlgError
        return cls(coded, responses, coefficients.astype(np.float64))

    def predict(self, coded: Floats) -> Floats:
        return _terms(coded) @ self.coefficients

    @property
    def residuals(self) -> Floats:
        return self.responses - self.predict(self.coded)

    @property
    def residual_degrees(self) -> int:
        return len(self.responses) - len(self.coefficients)

    def r_squared(self) -> tuple[float, float]:
        """Plain and adjusted."""
        unexplained = float(self.residuals @ self.residuals) / (self._left_by(1) or 1)
        return 1 - unexplained, 1 - unexplained * (len(self.responses) - 1) / max(self.residual_degrees, 1)

    def coefficient_table(self, names: list[str]) -> pl.DataFrame:
        terms, error = _terms(self.coded), float(self.residuals @ self.residuals)
        scales = np.diag(np.linalg.inv(terms.T @ terms))
        labels = [
            "constant",
            *names,
            *(f"{names[i]}²" if i == j else f"{names[i]} × {names[j]}" for i, j in _pairs(len(names))),
        ]
        tests = [
            _f_test(value**2 / scale, 1, error, self.residual_degrees)
            for value, scale in zip(self.coefficients, scales, strict=True)
        ]
        errors = np.sqrt(scales * error / max(self.residual_degrees, 1))
        return pl.DataFrame(
            {"term": labels, "coefficient": self.coefficients, "standard_error": errors, "p": [p for _, p in tests]}
        )

    def anova(self) -> pl.DataFrame:
        """Sequential sums of squares. Lack of fit is tested against the scatter of repeated runs."""
        factors, terms, runs = self.coded.shape[1], len(self.coefficients), len(self.responses)
        total, linear, square, error = (self._left_by(count) for count in (1, 1 + factors, 1 + 2 * factors, terms))
        distinct, group = np.unique(self.coded, axis=0, return_inverse=True)
        offsets = (
            self.responses - self.responses[np.unique(group, return_index=True)[1]][group]
        )  # exactly 0 for equal runs
        pure = float(((offsets - (np.bincount(group, offsets) / np.bincount(group))[group]) ** 2).sum())
        residual, repeats = (error, self.residual_degrees), (pure, runs - len(distinct))
        sources: list[tuple[str, float, int, Any]] = [
            ("model", total - error, terms - 1, residual),
            ("linear", total - linear, factors, residual),
            ("square", linear - square, factors, residual),
            ("interaction", square - error, terms - 1 - 2 * factors, residual),
            ("residual", *residual, (0.0, 0)),
            ("lack of fit", error - pure, len(distinct) - terms, repeats),
            ("pure error", *repeats, (0.0, 0)),
            ("total", total, runs - 1, (0.0, 0)),
        ]
        rows = [
            (name, df, squares, squares / df if df else None, *_f_test(squares, df, *against))
            for name, squares, df, against in sources
        ]
        schema = {"source": str, "df": int, "sum_of_squares": float, "mean_square": float, "f": float, "p": float}
        return pl.DataFrame(rows, schema, orient="row")

    def normal_scores(self) -> Floats:
        """For a normal plot of the residuals, by Blom's positions."""
        from scipy import stats

        return stats.norm.ppf((stats.rankdata(self.residuals, "ordinal") - 0.375) / (len(self.responses) + 0.25))

    def canonical(self) -> tuple[str, Floats | None, Floats]:
        """The kind of stationary point, where it lies, and the curvatures along the surface's own axes."""
        slopes, curvatures = self._shape()
        eigenvalues = np.linalg.eigvalsh(curvatures).astype(np.float64)
        if np.abs(eigenvalues).min() <= 1e-9 * np.abs(self.coefficients).max():
            return "ridge", None, eigenvalues
        kind = "minimum" if eigenvalues[0] > 0 else "maximum" if eigenvalues[-1] < 0 else "saddle"
        return kind, np.linalg.solve(curvatures, -slopes / 2).astype(np.float64), eigenvalues

    def ridge(self, radii: Floats) -> Floats:
        """The lowest point on each sphere around the centre."""
        slopes, curvatures = self._shape()
        eigenvalues, axes = np.linalg.eigh(curvatures)
        pulls, gaps = axes.T @ slopes / 2, eigenvalues - eigenvalues[0]
        low, high = np.zeros(len(radii)), np.linalg.norm(pulls) / radii + 1e-300
        for _ in range(200):  # for how far the Lagrange multiplier lies below the least eigenvalue
            middle = (low + high) / 2
            is_outside = np.linalg.norm(pulls / (gaps + middle[:, None] + 1e-300), axis=1) > radii
            low, high = np.where(is_outside, middle, low), np.where(is_outside, high, middle)
        points = -pulls / (gaps + high[:, None] + 1e-300)
        # With no slope along the lowest axis, the rest of the radius lies along it.
        points[:, 0] = np.copysign(np.sqrt(np.maximum(radii**2 - (points[:, 1:] ** 2).sum(axis=1), 0)), points[:, 0])
        return points @ axes.T

    def _shape(self) -> tuple[Floats, Floats]:
        factors = self.coded.shape[1]
        curvatures = np.zeros((factors, factors))
        for (i, j), value in zip(_pairs(factors), self.coefficients[1 + factors :], strict=True):
            curvatures[i, j] = curvatures[j, i] = value if i == j else value / 2
        return self.coefficients[1 : 1 + factors], curvatures

    def _left_by(self, count: int) -> float:
        """The sum of squares that the first terms leave unexplained."""
        terms = _terms(self.coded)[:, :count]
        left = self.responses - terms @ np.linalg.lstsq(terms, self.responses)[0]
        return float(left @ left)
