"""Which settings a search tries, and in what order. It knows nothing of data or strategies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from math import log, sqrt
from typing import Any, NamedTuple

Point = dict[str, Any]  # a value for each setting of a grid
Grid = Mapping[str, Sequence[Any]]


class Try(NamedTuple):
    """Settings, and their score."""

    point: Point
    score: float


def best_of(tries: Sequence[Try]) -> Try:
    """The try with the highest score; of equals, the first."""
    return max(tries, key=lambda one: one.score)


def search(
    start: Point, grid: Grid, score: Callable[[Point], float], count: int | None
) -> list[Try]:
    """A track's search: the growing one if it gives a ``count`` of tries, else by coordinates."""
    if count is None:
        return coordinate_search(start, grid, score)
    return growing_search(start, grid, score, count)


def planned_tries(start: Point, grid: Grid, count: int | None) -> int:
    """How many tries :func:`search` takes, unless a best value leaves nothing more to try."""
    return len(search(start, grid, lambda point: 0.0, count))


def coordinate_search(start: Point, grid: Grid, score: Callable[[Point], float]) -> list[Try]:
    """The search of the tracks before ``encoded-v2``: every try, in order.

    Each setting in turn takes all its values while the others stay at the best so far. The rate
    comes last, so that a method's own strength is set before its rate can stand in for it.
    """
    tries = [Try(start, score(start))]
    for key in sorted(grid, key=lambda key: key == "lr"):
        best = best_of(tries).point
        others = [best | {key: value} for value in grid[key] if value != best[key]]
        tries += [Try(point, score(point)) for point in others]
    return tries


def growing_search(
    start: Point, grid: Grid, score: Callable[[Point], float], count: int
) -> list[Try]:
    """``count`` tries, in order; fewer only if no value is left to try.

    After ``start``, the grid's first two settings, such as the rate and a method's strength, take
    three values each in every pairing. Each further try changes one setting of the best so far: to
    beyond the grid's edge if the best lies there, else to a value of the grid that it has not met,
    else to halfway to a neighbour. A setting with fewer than three numbers keeps to its grid.

    Examples:
        >>> tries = growing_search({"k": 2}, {"k": [1, 2, 4]}, lambda p: -abs(p["k"] - 16), 6)
        >>> [one.point["k"] for one in tries]
        [2, 1, 4, 8, 16, 32]
    """
    pair = {key: _ends_and_middle(grid[key]) for key in list(grid)[:2]}
    pairings = [start | dict(zip(pair, both, strict=True)) for both in product(*pair.values())]
    tries = [Try(start, score(start))]
    while len(tries) < count:
        tried = [one.point for one in tries]
        waiting = [*pairings, *_changes(best_of(tries).point, grid, tried)]
        if (point := next((one for one in waiting if one not in tried), None)) is None:
            break
        tries.append(Try(point, score(point)))
    return tries


def at_edge(tries: Sequence[Try], grid: Grid) -> list[str]:
    """The settings whose best value is the least or greatest tried, and could go further."""
    best, tried = best_of(tries).point, [one.point for one in tries]
    return [key for key in grid if _beyond(best[key], _ladder(key, grid, tried), grid[key])]


def _changes(best: Point, grid: Grid, tried: list[Point]) -> Iterator[Point]:
    """The points that differ from ``best`` in one setting, the most urgent first."""
    ladders = {key: _ladder(key, grid, tried) for key in grid}
    for key, ladder in ladders.items():
        yield from (best | {key: value} for value in _beyond(best[key], ladder, grid[key]))
    for key in reversed(list(grid)):  # the first two have had their pairings
        yield from (best | {key: value} for value in grid[key])
    gaps = [
        (abs(log(other / best[key])), key, _like(best[key], sqrt(other * best[key])))
        for key, ladder in ladders.items()
        for other in _neighbours(best[key], ladder)
    ]
    for _, key, value in sorted(gaps, reverse=True):
        yield best | {key: value}


def _ladder(key: str, grid: Grid, tried: list[Point]) -> list[float]:
    """A setting's positive values so far, in order. Empty if its grid is a list of choices."""
    if len(grid[key]) < 3 or not all(type(value) in (int, float) for value in grid[key]):
        return []
    values = {*grid[key], *(point[key] for point in tried)}
    return sorted(value for value in values if value is not None and value > 0)


def _neighbours(value: float, ladder: list[float]) -> list[float]:
    if value not in ladder:
        return []
    place = ladder.index(value)
    return [*ladder[:place][-1:], *ladder[place + 1 :][:1]]


def _beyond(value: float, ladder: list[float], values: Sequence[Any]) -> list[float]:
    """The next value past the ladder's end, if ``value`` is that end.

    A grid that stays within 1 may be one of shares, and is not taken past 1.
    """
    if len(neighbours := _neighbours(value, ladder)) != 1:
        return []
    further = _like(value, value * value / neighbours[0])
    further = min(further, 1.0) if max(values) <= 1 else further
    return [further] if further > 0 and further != value else []


def _like(value: float, number: float) -> float:
    """``number`` as a whole number if ``value`` is one, and otherwise to three digits."""
    return round(number) if isinstance(value, int) else float(f"{number:.3g}")


def _ends_and_middle(values: Sequence[Any]) -> list[Any]:
    return [values[place] for place in sorted({0, len(values) // 2, len(values) - 1})]
