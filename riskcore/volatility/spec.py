"""The settings of one asset's filter."""

from dataclasses import dataclass

from riskcore.errors import check_choice, check_integer

VARIANCES = {"none": "constant variance", "ewma": "EWMA", "garch": "GARCH", "gjr": "GJR-GARCH", "egarch": "EGARCH"}
REALIZED = {"arfima": "ARFIMA", "har": "HAR"}  # variance models that need realized variance
INNOVATIONS = {"normal": "normal", "t": "Student t", "skewt": "skewed t", "fs-skewt": "Fernández-Steel t"}
# The parameters of each law, with the values that a search starts from.
LAW_STARTS: dict[str, dict[str, float]] = {
    "normal": {},
    "t": {"nu": 6.0},
    "skewt": {"nu": 6.0, "lambda": 0.0},
    "fs-skewt": {"nu": 6.0, "xi": 1.0},
}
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
        check_choice("variance model", self.variance, VARIANCES | REALIZED)
        check_choice("innovation law", self.innovations, INNOVATIONS)

    @property
    def needs_realized(self) -> bool:
        return self.variance in REALIZED

    @property
    def mean_label(self) -> str:
        return f"ARMA({self.ar},{self.ma})" if self.ma else f"AR({self.ar})" if self.ar else "constant mean"

    @property
    def label(self) -> str:
        return f"{self.mean_label}, {(VARIANCES | REALIZED)[self.variance]}, {INNOVATIONS[self.innovations]}"

    @property
    def min_observations(self) -> int:
        """Below about 100 returns the likelihood cannot tell a variance equation's parameters apart."""
        return 30 if self.variance in ("none", "ewma") else 100
