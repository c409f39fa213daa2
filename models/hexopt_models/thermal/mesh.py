"""The nodes along a tube, and integration between them. Arrays are shaped (nodes, designs)."""

from functools import cache

import numpy as np

from hexopt import math as m
from hexopt.math import Value


class Mesh:
    """Nodes from 0 to 1, closer together at the ends, where temperatures move fastest."""

    def __init__(self, cells: int) -> None:
        even = np.linspace(0, 1, cells + 1)
        x = even - np.sin(2 * np.pi * even) / (4 * np.pi)
        self.nodes = x[:, None]
        # A cell's integral is that of the cubic through the four nearest nodes.
        near, powers = np.clip(np.arange(cells) - 1, 0, cells - 3)[:, None] + np.arange(4), np.arange(4)
        moments = np.diff(x)[:, None] ** (powers + 1) / (powers + 1)
        weights = np.linalg.solve((x[near] - x[:-1, None])[:, None] ** powers[:, None], moments[:, :, None])
        self._near, self._weights = near.T, weights.transpose(1, 0, 2)
        self._whole = np.bincount(near.ravel(), weights.ravel())[:, None]

    def over_cells(self, values: Value) -> Value:
        """Each cell's integral of a positive quantity."""
        values = values if np.shape(values)[:-1] else values + 0 * self.nodes
        terms = [weight * values[near] for weight, near in zip(self._weights, self._near, strict=True)]
        # Beside a large jump the cubic undershoots, so it is held to half of the smaller end.
        least = 0.5 * np.diff(self.nodes, axis=0) * m.minimum(values[1:], values[:-1])
        return m.maximum(terms[0] + terms[1] + terms[2] + terms[3], least)

    def blocks(self, state: Value) -> list[Value]:
        """The profiles that stand one after another in a state."""
        return [state[start : start + len(self.nodes)] for start in range(0, len(state), len(self.nodes))]

    def refined(self, values: Value) -> Value:
        """The polynomial through the values on a coarser mesh, at this one's nodes."""
        coarse, fine = (np.vander(mesh.nodes[:, 0], len(values)) for mesh in (mesh_of(len(values) - 1), self))
        return m.total(np.linalg.solve(coarse.T, fine.T)[:, :, None] * values[:, None])

    def mean(self, values: Value) -> Value:
        return m.total(values * self._whole)


mesh_of = cache(Mesh)


def half_step(values: Value) -> Value:
    """Half the change over the stretch that each node stands for."""
    return m.concatenate([values[1:2] - values[:1], values[2:] - values[:-2], values[-1:] - values[-2:-1]]) / 4
