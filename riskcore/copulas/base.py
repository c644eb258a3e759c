"""What every copula offers."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from riskcore.numerics import Array


class TailDependence(NamedTuple):
    """The chance that one asset has an extreme period, given that the other has one, in the limit."""

    crash: float
    boom: float


class Copula(ABC):
    """A copula with known parameters. Points `u` are arrays of shape (n, dim)."""

    name: ClassVar[str]
    label: ClassVar[str]

    @property
    @abstractmethod
    def dim(self) -> int: ...

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The free parameters, by name."""

    @property
    def sample_dim(self) -> int:
        """How many independent uniforms one draw uses."""
        return self.dim

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know of these parameters, such as that one is on a bound."""
        return ()

    @abstractmethod
    def logpdf(self, u: Array) -> Array: ...

    @abstractmethod
    def sample(self, points: Array) -> Array:
        """Draws from independent uniforms (Sobol points, say) of shape (n, sample_dim)."""
