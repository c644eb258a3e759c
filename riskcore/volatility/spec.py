"""The settings of one asset's filter."""

from dataclasses import dataclass

from riskcore.errors import check_choice, check_integer

VARIANCES = {"none": "constant variance", "ewma": "EWMA", "garch": "GARCH", "gjr": "GJR-GARCH", "egarch": "EGARCH"}
# Fitted with priors, for the adaptive model. The second also reads each day's range, or other realized variance.
WITH_PRIORS = {"gjr-priors": "GJR-GARCH with priors", "gjr-range": "GJR-GARCH with priors and the range"}
REALIZED = {"arfima": "ARFIMA", "har": "HAR"}  # variance models that need realized variance
ALL_VARIANCES = VARIANCES | WITH_PRIORS | REALIZED
INNOVATIONS = {"normal": "normal", "t": "Student t", "skewt": "skewed t", "fs-skewt": "Fernández-Steel t"}
# The parameters of each law, with the values that a search starts from.
LAW_STARTS: dict[str, dict[str, float]] = {
    "normal": {},
    "t": {"nu": 6.0},
    "skewt": {"nu": 6.0, "lambda": 0.0},
    "fs-skewt": {"nu": 6.0, "xi": 1.0},
}
LAW_RANGES = {"nu": (3.0, 300.0), "lambda": (-0.9, 0.9), "xi": (0.25, 4.0)}  # for a law fitted after its filter
MAX_LAGS = 5
EWMA_DECAY = 0.94  # RiskMetrics' value for daily returns


@dataclass(frozen=True, kw_only=True)
class FilterSpec:
    """rₜ = μₜ + σₜ zₜ: an ARMA(ar, ma) mean, a variance equation, and a law for the innovations z.

    `ar=0, ma=0` is a constant mean. "skewt" is Hansen's skewed t.
    """

    ar: int = 0
    ma: int = 0
    variance: str = "gjr"
    innovations: str = "skewt"

    def __post_init__(self) -> None:
        check_integer("The AR order", self.ar, 0, MAX_LAGS)
        check_integer("The MA order", self.ma, 0, MAX_LAGS)
        check_choice("variance model", self.variance, ALL_VARIANCES)
        check_choice("innovation law", self.innovations, INNOVATIONS)

    @property
    def needs_realized(self) -> bool:
        return self.variance in REALIZED

    @property
    def has_priors(self) -> bool:
        return self.variance in WITH_PRIORS

    @property
    def mean_label(self) -> str:
        return f"ARMA({self.ar},{self.ma})" if self.ma else f"AR({self.ar})" if self.ar else "constant mean"

    @property
    def mean_parameters(self) -> list[str]:
        return ["constant", *(f"ar{i + 1}" for i in range(self.ar)), *(f"ma{i + 1}" for i in range(self.ma))]

    @property
    def label(self) -> str:
        return f"{self.mean_label}, {ALL_VARIANCES[self.variance]}, {INNOVATIONS[self.innovations]}"

    @property
    def min_observations(self) -> int:
        """Below about 100 returns the likelihood cannot tell a variance equation's parameters apart."""
        if self.has_priors and not (self.ar or self.ma):
            return 20
        return 30 if self.variance in ("none", "ewma") else 100
