"""What a chart shows. A page and a workbook each draw it in their own way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

Series: TypeAlias = Mapping[str, Sequence[float]]  # by name; a lone one needs none


@dataclass(frozen=True)
class Bars:
    """A bar for each label, in which the series are stacked, or else stand side by side."""

    title: str
    labels: Sequence[str]
    series: Series
    stacked: bool = True
    ends: Sequence[str] = ()  # what is printed by each bar, if not its sum


@dataclass(frozen=True)
class Timeline:
    title: str
    years: Sequence[int]
    series: Series  # stacked


@dataclass(frozen=True)
class Curves:
    title: str
    parameter: str
    series: Mapping[str, Sequence[tuple[float, float]]]
    joined: bool


@dataclass(frozen=True)
class Intervals:
    """From low to high around a middle, each in percent of its own estimate."""

    title: str
    labels: Sequence[str]
    low: Sequence[float]
    middle: Sequence[float]
    high: Sequence[float]
    ends: Sequence[str]  # the interval in its own unit


Chart: TypeAlias = Bars | Timeline | Curves | Intervals
