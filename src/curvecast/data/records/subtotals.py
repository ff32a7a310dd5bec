"""Find the rows of a table that are the sum of some of the others."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from curvecast.core.arrays import Floats
from curvecast.data.files.grid import Ints

#: Smaller counts than this may add up by coincidence.
_LEAST = 20
_MOST_COMPARED = 150
#: The share of a sum that may be in none of its parts, as cases of unknown address are.
_MOST_UNASSIGNED = 0.1
_FEWEST_MOVES = 10


def subtotals(sizes: Sequence[float], row: Callable[[int], Floats]) -> set[int]:
    """Return the positions of subtotals.

    `sizes` are the rows' sums, which pick the few worth comparing by date.
    """
    row = cache(row)
    return _beside_their_parts(sizes, row) or _anywhere(sizes, row) or _upper_level(sizes, row)


def _upper_level(sizes: Sequence[float], row: Callable[[int], Floats]) -> set[int]:
    """Return the few largest rows, if together they repeat all the many others, as zones do their clinics."""
    order = np.argsort(sizes)[::-1]
    shares = np.cumsum(np.asarray(sizes)[order]) / max(sum(sizes), 1)
    few = int(abs(shares - 0.5).argmin()) + 1 if len(order) > 9 else 0
    if not 1 < few < len(order) / 4 or abs(shares[few - 1] - 0.5) > 0.002:
        return set()
    upper, lower = (np.nansum([row(at) for at in some], axis=0) for some in (order[:few], order[few:]))
    agree = len(np.unique(upper)) > _FEWEST_MOVES and abs(upper - lower).sum() <= 0.005 * upper.sum()
    return set(order[:few].tolist()) if agree else set()


def _nearly_adds_up(whole: Floats, parts: Floats) -> bool:
    """Return whether `whole` is close to the sum of `parts[part, date]`, and shares its random ups and downs.

    Places with one epidemic may be close to a sum too, but then follow it little better than any one part.
    """
    summed, moves = parts.sum(axis=0), np.diff(whole)
    close = abs(whole - summed).sum() <= _MOST_UNASSIGNED * whole.sum()
    if len(parts) < 2 or not close or np.count_nonzero(moves) < _FEWEST_MOVES:
        return False
    others = np.diff(np.vstack([summed, parts]), axis=1)
    unexplained = moves @ moves - (others @ moves) ** 2 / np.maximum((others**2).sum(axis=1), 1e-9)
    # Rounding alone leaves up to about 1 a date unexplained.
    return bool(unexplained[1:].min() > max(10 * unexplained[0], 2 * len(moves)))


def _beside_their_parts(sizes: Sequence[float], row: Callable[[int], Floats]) -> set[int]:
    """Return the subtotals that are just above or below what they add up, as in printed tables."""
    running = np.round(np.concatenate([[0], np.cumsum(sizes)]), 3)
    edges = {total: at for at, total in enumerate(running.tolist())}
    found = set()
    for at, size in enumerate(sizes):
        if size < _LEAST:
            continue
        below = range(at + 1, edges.get(round(float(running[at + 1] + size), 3), 0))
        above = range(edges.get(round(float(running[at] - size), 3), at), at)
        if any(_adds_up(at, run, sizes, row) for run in (below, above)):
            found.add(at)
    return found


def _anywhere(sizes: Sequence[float], row: Callable[[int], Floats]) -> set[int]:
    """Return the subtotals in any order of rows. They may be rounded, or hold cases that no part has."""
    filled = [at for at, size in enumerate(sizes) if size > 0]
    if not 2 < len(filled) <= _MOST_COMPARED:
        return set()
    rows = np.nan_to_num([row(at) for at in filled])
    order = np.argsort(rows.sum(axis=1))
    candidates = ((int(order[-1]), order[:-1]), *neighbours(rows), *_best_fitting(rows))
    exact = {
        filled[at]
        for at, parts in candidates
        if sizes[filled[at]] >= _LEAST and _adds_up(filled[at], [filled[n] for n in parts], sizes, row)
    }
    return exact or {filled[at] for at, parts in candidates if _nearly_adds_up(rows[at], rows[parts])}


def neighbours(rows: Floats) -> Iterator[tuple[int, Ints]]:
    """Yield each row with the run of rows above or below it whose sum is nearest to it, if that is near."""
    running = np.vstack([np.zeros_like(rows[:1]), rows.cumsum(axis=0)])
    sizes, edges, own = rows.sum(axis=1), running.sum(axis=1), np.arange(len(rows))
    for start, sign in ((own, -1), (own + 1, 1)):
        end = abs(edges - (edges[start] + sign * sizes)[:, None]).argmin(axis=1)
        near = abs(sign * (running[end] - running[start]) - rows).sum(axis=1) <= _MOST_UNASSIGNED * sizes
        yield from ((int(at), np.arange(*sorted((start[at], end[at])))) for at in np.flatnonzero(near))


def _best_fitting(rows: Floats) -> Iterator[tuple[int, Ints]]:
    """Yield each row with the smaller ones that weigh about 1 in a regression of its changes on theirs."""
    order, moves = np.argsort(rows.sum(axis=1)), np.diff(rows, axis=1)
    if moves.shape[1] <= len(rows):
        return
    products = moves[order] @ moves[order].T
    # Row k of the inverse of the Cholesky factor holds the regression of row k on those before it.
    inverse = np.linalg.inv(np.linalg.cholesky(products + np.diag(1e-9 * products.diagonal() + 1e-9)))
    members = -inverse / inverse.diagonal()[:, None] > 0.5
    sizes = rows.sum(axis=1)[order]
    for at in np.flatnonzero(abs(members @ sizes - sizes) <= _MOST_UNASSIGNED * sizes):
        yield int(order[at]), order[members[at]]


def _adds_up(at: int, run: Sequence[int], sizes: Sequence[float], row: Callable[[int], Floats]) -> bool:
    members = [each for each in run if sizes[each]]
    if len(members) < 2:
        return False
    whole = np.nan_to_num(row(at))
    return len(np.unique(whole)) > 2 and np.allclose(whole, np.nansum(list(map(row, members)), axis=0))
