"""The bounds that codes are measured against, and what the paper's theorems demand.

Rates, distances and radii are fractions from 0 to 1. `q` is the size of the alphabet, and `math.inf`
gives the limit for large ones.
"""

import math
from typing import NamedTuple

from . import _native

__all__ = [
    "Level",
    "ThommesenLimit",
    "Tradeoffs",
    "at_fraction",
    "at_rate",
    "capacity",
    "entropy",
    "entropy_inverse",
    "gilbert_varshamov",
    "johnson",
    "johnson_errors",
    "random_linear_rate",
    "recurrence",
    "singleton",
    "theta",
    "theta_inverse",
    "thommesen",
    "zyablov",
]


class Tradeoffs(NamedTuple):
    """The bounds at one rate as distances and radii, or at one distance or radius as rates."""

    singleton: float
    gilbert_varshamov: float
    zyablov: float
    #: The Johnson radius of a code with the Gilbert-Varshamov distance.
    johnson: float
    capacity: float


class ThommesenLimit(NamedTuple):
    """The codes of the paper's Gilbert-Varshamov theorem at its largest rate."""

    max_rate: float
    inner_rate: float
    outer_rate: float
    distance: float


class Level(NamedTuple):
    """What the proof of the main lemma gives for one power of a code, as logarithms to base 10."""

    log_epsilon: float
    log_radius: float
    log_samples: float | None
    log_queries: float
    log_log_decoders: float | None


def entropy(x: float, q: float = 2) -> float:
    """The q-ary entropy."""
    return _native.entropy(q, x)


def entropy_inverse(y: float, q: float = 2) -> float:
    """The x from 0 to 1 - 1/q whose entropy is y."""
    return _native.entropy_inverse(q, y)


def at_rate(rate: float, q: float = math.inf, list_size: int = 1) -> Tradeoffs:
    """The distances and radii at this rate."""
    return Tradeoffs(*_native.at_rate(q, rate, list_size))


def at_fraction(x: float, q: float = math.inf, list_size: int = 1) -> Tradeoffs:
    """The rates at which each bound has this distance or radius."""
    return Tradeoffs(*_native.at_fraction(q, x, list_size))


def singleton(distance: float) -> float:
    """The highest rate of any code with this distance."""
    return at_fraction(distance).singleton


def gilbert_varshamov(distance: float, q: float = math.inf) -> float:
    """The rate at which random codes have this distance."""
    return at_fraction(distance, q).gilbert_varshamov


def zyablov(distance: float, q: float = math.inf) -> float:
    """The rate at which concatenated codes have this distance."""
    return at_fraction(distance, q).zyablov


def capacity(radius: float, q: float = math.inf, list_size: int = 1) -> float:
    """The highest rate of list decoding, or of list recovery, at this radius."""
    return at_fraction(radius, q, list_size).capacity


def random_linear_rate(radius: float, q: float, list_size: int, max_list: float) -> float:
    """The rate at which the paper has random linear codes with lists of at most `max_list`."""
    return _native.random_linear_rate(q, radius, list_size, max_list)


def johnson(distance: float, q: float = math.inf, list_size: int = 1) -> float:
    """The radius below which any code of this distance has short lists."""
    return _native.johnson(q, distance, list_size)


def johnson_errors(n: int, d: int, list_size: int = 1) -> int | None:
    """The most errors that Guruswami-Sudan can reach at length n and distance d."""
    return _native.johnson_errors(n, d, list_size)


def theta(x: float) -> float:
    """Thommesen's function 1 - H_2(1 - 2^(x - 1))."""
    return _native.theta(x)


def theta_inverse(y: float) -> float:
    """The x at which `theta` is y."""
    return _native.theta_inverse(y)


def thommesen() -> ThommesenLimit:
    """The largest rate at which the paper decodes to half the Gilbert-Varshamov distance."""
    return ThommesenLimit(*_native.thommesen())


def recurrence(
    n: int, distance: float, radius: float, max_list: float, epsilon: float, t: int
) -> list[Level]:
    """The main lemma's parameters for the powers 1 to t of a list-recoverable code of length n."""
    return [
        Level(*level) for level in _native.recurrence(n, distance, radius, max_list, epsilon, t)
    ]
