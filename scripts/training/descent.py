"""Stochastic gradient descent for one network: the quantile loss, back-propagation, and the optimiser."""

import numpy as np
from scipy.special import ndtri

from curvecast.forecasters.pooled.network import AHEAD, RULES, SHAPE, TAIL, TAIL_REACH, Network, distribution
from curvecast.forecasters.pooled.seasons import TERMS

#: The widths of the two hidden layers.
FIRST, SECOND = 128, 64
#: Three levels on either side of the median, weighted to stand for the 23 of the weighted interval score.
LEVELS = np.float32([0.975, 0.88, 0.68])[:, None, None]
LEVEL_WEIGHTS, MEDIAN_WEIGHT = np.float32([3.5, 3.5, 4])[:, None, None] / 23, 3 / 23
SCORES = ndtri(LEVELS).astype(np.float32)
#: The weight of the loss in counts beside that in log counts. Counts are measured in multiples of the
#: series' recent mean, so that errors at the top of a wave count most, and large places no more than small.
IN_COUNTS = 0.7


def untrained(rng, signals):
    """Return a network of random weights, whose scales start by growing with the root of the horizon."""

    def layer(inputs, outputs, size):
        weights = rng.normal(0, size / np.sqrt(inputs), (outputs, inputs))
        return np.column_stack([weights, np.zeros(outputs)]).astype(np.float32)

    last = layer(SECOND, (SHAPE + len(TERMS) + len(RULES)) * len(AHEAD), 0.03)
    last[: 2 * len(AHEAD), -1] = np.tile(np.log(0.25 * np.power(AHEAD, 0.5)), 2)
    return Network(layer(signals, FIRST, 1), layer(FIRST, SECOND, 1), last)


def output_gradient(outputs, terms, rules, now, later, by_ahead):
    """Return the gradient, with respect to the outputs, of the quantile (pinball) loss.

    The loss is that of log counts plus that of counts. Both are least at the true quantiles.
    Examples with wide forecasts count less, so that series which are hard anyway do not dominate.
    """
    change, *sides = distribution(outputs, terms, rules)
    centre, scale = now + change, np.sqrt(sides[0] * sides[1])
    weight = np.float32(by_ahead)[:, None] * np.isfinite(later) / len(now)
    weight /= (0.04 + scale[:4].mean(axis=0)) ** np.float32(0.6) * (1 + 1.3 * IN_COUNTS)
    usual = now - rules[RULES.index("above_long_mean")]

    def slopes_at(quantiles, levels):
        # A quantile below zero is reported as 0, which is right if no case came.
        in_logs = ((quantiles > later) - levels) * ((quantiles > 0) | (later > 0)) * weight
        return in_logs * (1 + IN_COUNTS * np.exp((quantiles - usual).clip(-5, 2.5)))

    found = np.empty_like(outputs)
    shift = MEDIAN_WEIGHT * slopes_at(centre, np.float32(0.5))
    for side, sign in enumerate((-1, 1)):
        size, tail = sides[side], sides[2 + side]
        tail = np.where(np.abs(tail) < 0.01, 0.01, tail)
        grown = np.exp(tail * SCORES)
        offsets = (grown - 1) * (sign * size / tail)
        slopes = LEVEL_WEIGHTS * slopes_at(centre + offsets, 0.5 + sign * (LEVELS - 0.5))
        shift += slopes.sum(axis=0)
        found[side] = (slopes * offsets).sum(axis=0)
        at_tail = ((slopes * grown * SCORES).sum(axis=0) * sign * size - found[side]) / tail
        found[2 + side] = at_tail * (TAIL_REACH - (tail - TAIL) ** 2 / TAIL_REACH)
    found[4] = shift * scale
    found[:2] = 2 * found[:2] + found[4] * outputs[4] / 2
    np.multiply(shift, terms, out=found[SHAPE : SHAPE + len(TERMS)])
    np.multiply(shift, rules[:, None], out=found[SHAPE + len(TERMS) :])
    return found.reshape(-1, len(now))


def gradients(network, inputs, *rest):
    """Return the gradient for each of the three matrices. `rest` goes to `output_gradient`."""
    first, second, outputs = network.layers(inputs)
    at_last = output_gradient(outputs, *rest)
    at_second = (network.last[:, :-1].T @ at_last) * (second > 0)
    at_first = (network.second[:, :-1].T @ at_second) * (first > 0)
    pairs = (inputs, at_first), (first, at_second), (second, at_last)
    ones = np.ones(inputs.shape[1], np.float32)
    return [np.column_stack([slope @ source.T, slope @ ones]) for source, slope in pairs]


class Soap:
    """The SOAP optimiser for one matrix: Adam in the eigenbasis of its gradients (Vyas et al., 2024)."""

    def __init__(self, matrix):
        self.mean, self.square, self.taken = np.zeros_like(matrix), np.zeros_like(matrix), 0
        self.covariances = [np.zeros((size, size), np.float32) for size in matrix.shape]
        self.axes = []

    def direction(self, slope):
        """Take in a batch's gradient, and return the update for a learning rate of 1."""
        if self.taken % 4 == 0:
            for covariance, side in zip(self.covariances, (slope, slope.T), strict=True):
                covariance += 0.02 * (side @ side.T - covariance)
        if self.taken in (10, 30, 80) or self.taken % 200 == 0:
            self.axes = [np.linalg.eigh(covariance)[1] for covariance in self.covariances]
        self.taken += 1
        left, right = self.axes
        # The floors keep unused weights away from subnormal numbers, which slow the processor down.
        self.mean += 0.07 * (slope + 1e-15 - self.mean)
        self.square += max(0.02, 1 / self.taken) * ((left.T @ slope @ right) ** 2 + 1e-20 - self.square)
        return left @ (left.T @ self.mean @ right / (np.sqrt(self.square) + 1e-7)).clip(-2, 2) @ right.T
