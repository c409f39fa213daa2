"""Where to aim so that a front is evenly covered. Objectives here are scaled to run from 0 to 1."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from hexopt.equations.arrays import Array, Indices


@dataclass
class Aim:
    """A target this `share` of the way from one known point to another."""

    first: int
    second: int
    share: float


def _places(f: Array, aims: list[Aim]) -> Array:
    first, second = f[[aim.first for aim in aims]], f[[aim.second for aim in aims]]
    return first + np.array([aim.share for aim in aims])[:, None] * (second - first)


def farthest_first(f: Array, count: int, taken: Array | None = None) -> Indices:
    """Indices that cover the points evenly, starting from each objective's best, or away from those `taken`."""
    chosen = list(dict.fromkeys(f.argmin(axis=0).tolist())) if taken is None else []
    distance, f = np.full(len(f), np.inf), np.ascontiguousarray(f)
    for point in f[chosen] if taken is None else taken:
        distance = np.minimum(distance, cdist([point], f)[0])
    while len(chosen) < min(count, len(f)) and distance.max() > 1e-7:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, cdist(f[chosen[-1:]], f)[0])
    return np.array(chosen, np.intp)


def along_curve(f: Array, count: int, probed: Array) -> list[Aim]:
    """Equal steps along a two-objective front. A stretch where earlier targets found nothing is a gap."""
    order = np.argsort(f[:, 0])
    lengths = np.linalg.norm(np.diff(f[order], axis=0), axis=1)
    # A target moves along the diagonal, so f₁ − f₂ tells which stretch it was aimed at.
    across, aimed = f[order, 0] - f[order, 1], np.sort(probed[:, 0] - probed[:, 1])
    misses = np.searchsorted(aimed, across[1:] - 1e-4) - np.searchsorted(aimed, across[:-1] + 1e-4)
    pieces = np.split(np.arange(len(f)), np.flatnonzero((misses >= 2) & (lengths > 2.5 / count)) + 1)
    travelled = np.concatenate([[0], np.cumsum(lengths)])
    sizes = np.array([travelled[piece[-1]] - travelled[piece[0]] for piece in pieces])
    steps = np.diff(np.round(np.cumsum([0, *sizes]) / (sizes.sum() or 1) * max(count - len(pieces), 0))).astype(int)
    aims = []
    for piece, number in zip(pieces, steps, strict=True):
        stops = np.linspace(travelled[piece[0]], travelled[piece[-1]], number + 1)
        for place in np.interp(stops, travelled[piece], piece):
            first = int(place)
            aims.append(Aim(order[first], order[min(first + 1, piece[-1])], place - first))
    return aims


def over_surface(f: Array, count: int, settled: Array | None) -> list[Aim]:
    """Targets in the emptiest parts of a front of three or more objectives, away from any `settled` points."""
    hubs = farthest_first(f, max(400, min(count, 1500)))
    near = min(3 * f.shape[1], len(hubs) - 1)
    distance = cdist(f[hubs], f[hubs])
    pairs = {
        (min(a, b), max(a, b))
        for a, row in zip(hubs, hubs[np.argsort(distance)[:, 1 : near + 1]], strict=True)
        for b in row
    }
    parts = max(2, -(-6 * count // max(len(pairs), 1)))
    shares = np.arange(1, min(parts, 50)) / min(parts, 50)
    aims = [Aim(i, i, 0.0) for i in hubs] + [Aim(a, b, share) for a, b in sorted(pairs) for share in shares]
    chosen = [aims[i] for i in farthest_first(_places(f, aims), count, settled)]
    if settled is not None:  # look past the rim of what is known: wherever a step onwards would end far from it
        aims = [Aim(a, b, 1.5) for pair in sorted(pairs) for a, b in (pair, pair[::-1])]
        targets = _places(f, aims)
        inside = np.flatnonzero(((targets > -0.03) & (targets < 1.03)).all(axis=1))
        chosen += [
            aims[i] for i in inside[farthest_first(targets[inside], count // 2, np.concatenate([settled, f[hubs]]))]
        ]
    return chosen
