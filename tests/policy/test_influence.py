import numpy as np
import pandas as pd
import pytest

from curvecast.policy.sensitivity.influence import influence, prcc


def ishigami(x):
    return np.sin(x[:, 0]) + 7 * np.sin(x[:, 1]) ** 2 + 0.1 * x[:, 2] ** 4 * np.sin(x[:, 0])


def study(response, size, samples=4096, half=np.pi):
    ends = np.full(size, half)
    return influence(response, np.zeros(size), -ends, ends, samples, np.random.default_rng(0))


def test_sobol_indices_of_the_ishigami_function_match_their_closed_form():
    first = 0.5 * (1 + 0.1 * np.pi**4 / 5) ** 2
    second = 49 / 8
    joint = 8 * 0.01 * np.pi**8 / 225
    variance = first + second + joint
    found = study(ishigami, 3)
    for indices, parts in (
        (found.first_order, [first, second, 0]),
        (found.total_order, [first + joint, second, joint]),
    ):
        truth = np.array(parts) / variance
        assert indices.value == pytest.approx(truth, abs=0.015)
        assert (indices.low <= truth).all() and (truth <= indices.high).all()
        assert (indices.high - indices.low < 0.15).all()


def test_a_linear_function_shares_its_variance_by_squared_slopes_and_swings_by_slopes():
    slopes = np.array([3.0, -1.0, 0.0])
    found = study(lambda x: 1e7 + x @ slopes, 3, samples=500, half=1)
    assert found.first_order.value == pytest.approx([0.9, 0.1, 0], abs=0.02)
    assert found.at_high - found.central == pytest.approx(slopes)
    assert found.at_low - found.central == pytest.approx(-slopes)
    assert list(np.sign(found.prcc.value[:2])) == [1, -1]
    assert len(found.spread) == 2 * 512


def test_a_single_input_explains_everything():
    found = study(lambda x: np.exp(x[:, 0]), 1, samples=512)
    assert found.total_order.value == pytest.approx([1], abs=0.03)
    assert found.prcc.value == pytest.approx([1])


def test_a_constant_result_depends_on_nothing():
    found = study(lambda x: np.ones(len(x)), 2, samples=64)
    assert not found.total_order.value.any() and not found.prcc.value.any()


def test_prcc_equals_the_partial_correlation_from_the_inverse_spearman_matrix():
    rng = np.random.default_rng(1)
    inputs = rng.random((300, 4))
    results = np.exp(inputs @ [2, -1, 0.3, 0]) + rng.normal(0, 0.3, 300)
    inverse = np.linalg.inv(pd.DataFrame(np.column_stack([inputs, results])).corr("spearman"))
    expected = -inverse[-1, :-1] / np.sqrt(np.diag(inverse)[:-1] * inverse[-1, -1])
    found = prcc(inputs, results)
    assert found.value == pytest.approx(expected)
    # Fisher's z has this standard error with 300 runs and three other inputs.
    error = 1 / np.sqrt(300 - 3 - 3)
    assert abs(found.value[3]) < 4 * error and found.low[0] > 0
    assert np.arctanh(found.high) - np.arctanh(found.low) == pytest.approx(2 * 1.96 * error, rel=1e-3)
