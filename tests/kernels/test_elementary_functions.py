"""Each operation of a kernel beside NumPy's, on ordinary numbers and at every edge."""

import numpy as np
import pytest

from hexopt import math as m
from hexopt.kernels.kernel import kernel_of

EDGES = [0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, np.inf, -np.inf, np.nan, 1e-310, 1e-300, 1e308, -1e308]
EDGES += [709.7, 710.4, 711, -745, -750]  # about where exponentials overflow and underflow
DRAW = np.random.default_rng(0)
X = np.concatenate([np.repeat(EDGES, len(EDGES)), DRAW.normal(size=5000) * 10 ** DRAW.uniform(-10, 3, 5000)])
Y = np.concatenate([np.tile(EDGES, len(EDGES)), DRAW.normal(size=5000) * 2])

NAMES = """add subtract multiply divide power minimum maximum less less_equal greater equal
not_equal logical_and logical_or logical_not negative absolute sqrt cbrt floor ceil rint sign sin cos tan exp
expm1 log log1p log10 tanh sinh cosh arctan arcsin arccos isnan isinf isfinite square reciprocal""".split()
OTHERS = {
    "where": lambda x, y: np.where(x, y, 7.0),
    "clip": lambda x, y: np.clip(x, -1.0, y),
    "a number for a limit": lambda x, y: np.minimum(2.0, np.maximum(x, -1)),
    "whole powers": lambda x, y: x**-3 + y**2,
    "exprel": lambda x, y: m.exprel(x),
    "polynomial": lambda x, y: m.polynomial(abs(x), [1.0, abs(y), 0.5]),
    "over an axis": lambda x, y: m.lowest(m.stack([x, y, 1.0])) + m.highest(np.cumsum(m.stack([y, 2.0]), axis=0)),
    "truths added": lambda x, y: 1.0 * ((x > 0) + (y > 0)),
    "the logarithm of a ratio": lambda x, y: np.log(np.exp(np.tanh(x) + 3) / np.exp(np.tanh(y))),
}


@pytest.mark.parametrize("name", [*NAMES, *OTHERS])
def test_a_kernel_gives_what_numpy_does(name):
    ufunc = getattr(np, name, None)
    function = OTHERS.get(name) or (lambda x, y: ufunc(*(x, y)[: ufunc.nin]))
    kernel = kernel_of(lambda _, given: function(given["x"], given["y"]), {"x": X[:1], "y": Y[:1]}, trusted=True)
    found, left = kernel({"x": X, "y": Y}, len(X))
    with np.errstate(all="ignore"):
        expected = function(X, Y)
    assert found.dtype == expected.dtype and not left.any()
    # A power is exp(y ln x), whose error grows with that product.
    np.testing.assert_allclose(1.0 * found, 1.0 * expected, rtol=2e-13 if name == "power" else 2e-15, atol=1e-320)
