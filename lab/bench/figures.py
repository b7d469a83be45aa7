# SPDX-License-Identifier: GPL-2.0-or-later
"""Printing figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Target:
    limit: float
    is_upper: bool

    def verdict(self, figure: float) -> str:
        met = figure <= self.limit if self.is_upper else figure >= self.limit
        return (f"target at {'most' if self.is_upper else 'least'} "
                f"{self.limit:g}: {'met' if met else 'MISSED'}")


def at_most(limit: float) -> Target:
    return Target(limit, is_upper=True)


def at_least(limit: float) -> Target:
    return Target(limit, is_upper=False)


def percentile(samples: Sequence[float], percent: int) -> float:
    return sorted(samples)[len(samples) * percent // 100]


def report(what: str, samples: Iterable[float], digits: int = 0,
           target: Target | None = None) -> None:
    """One line: the median, the least and the most."""
    values = sorted(samples)
    middle = median(values)
    verdict = f"  {target.verdict(middle)}" if target else ""
    print(f"{what:44} {middle:7.{digits}f} ({values[0]:.{digits}f} to "
          f"{values[-1]:.{digits}f}){verdict}", flush=True)
