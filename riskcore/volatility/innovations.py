"""The laws of a filter's innovations, each with mean 0 and variance 1."""

from collections.abc import Callable

import numpy as np
from arch.univariate import Distribution, Normal, SkewStudent, StudentsT
from numpy.typing import ArrayLike

from riskcore.numerics import Array, Numbers


class FernandezSteel(SkewStudent):
    """Fernández and Steel's skewed t, standardised: a t stretched by ξ on the right and by 1/ξ on the left.

    Hansen stretches by 1 + λ and 1 − λ instead. After standardising only the ratio of the two stretches
    matters, so this is Hansen's law at λ = (ξ² − 1)/(ξ² + 1), reported the way R's fGarch and rugarch do.
    """

    def __init__(self) -> None:
        super().__init__()
        self._hansen = SkewStudent()
        self._name = "Fernández-Steel skewed t"

    @staticmethod
    def _as_hansen(parameters: ArrayLike | None) -> Array:
        nu, xi = np.asarray(parameters)
        return np.array([nu, (xi**2 - 1) / (xi**2 + 1)])

    def bounds(self, resids: Array) -> list[tuple[float, float]]:
        return [(2.05, 300.0), (0.1, 10.0)]

    def constraints(self) -> tuple[Array, Array]:
        return np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]]), np.array([2.05, -300, 0.1, -10])

    def starting_values(self, std_resid: Array) -> Array:
        return np.array([self._hansen.starting_values(std_resid)[0], 1.0])

    def parameter_names(self) -> list[str]:
        return ["nu", "xi"]

    def loglikelihood(self, parameters: ArrayLike, resids: Array, sigma2: Array, individual: bool = False) -> Numbers:
        return self._hansen.loglikelihood(self._as_hansen(parameters), resids, sigma2, individual)

    def cdf(self, resids: Array, parameters: ArrayLike | None = None) -> Array:
        return self._hansen.cdf(resids, self._as_hansen(parameters))

    def ppf(self, pits: Array, parameters: ArrayLike | None = None) -> Array:
        return self._hansen.ppf(pits, self._as_hansen(parameters))


LAWS: dict[str, Callable[[], Distribution]] = {
    "normal": Normal,
    "t": StudentsT,
    "skewt": SkewStudent,
    "fs-skewt": FernandezSteel,
}
