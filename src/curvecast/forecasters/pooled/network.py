"""Small pre-trained neural networks that forecast growth and its spread from a panel's signals.

A network does not give the growth outright. It gives a coefficient for each of several simple rules, such as
"as in earlier years" or "back to the recent level", so a steady series is forecast as precisely as a volatile
one. Days, weeks and months each have their own networks, whose outputs are averaged.

`scripts/training/train.py` makes the weights from other diseases and from simulations. Their file also holds
their `provenance`, as JSON, and a probe by which the tests notice any change in the signals.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from curvecast.core.steps import Step
from curvecast.forecasters.panel.log_forecasts import LogForecasts
from curvecast.forecasters.pooled.features import Signals
from curvecast.forecasters.pooled.seasons import TERMS

WEIGHTS = Path(__file__).with_name("network.npz")
#: The periods ahead for which a network has outputs.
AHEAD = (1, 2, 3, 4, 6, 9, 12, 26)
#: The signals that serve as rules, after the seasonal `TERMS`.
RULES = (
    *("growth_0", "growth_1", "above_month", "above_quarter", "above_year", "above_middle", "above_mean"),
    *("detail", "unseasonal_month", "unseasonal_quarter", "unseasonal_year", "unusual", "unusual_lately"),
    *("drift", "long_drift", "lead_implies", "peer_growth_0", "peer_above_month", "peer_gap"),
    *("peer_detail", "peer_unseasonal_month", "peer_unseasonal_quarter"),
    *("above_short_mean", "above_long_mean", "peer_implies", "peer_implies_lately", "peer_total_growth_0"),
)
#: The number of outputs before the rules' coefficients: two log scales, two tails, and a growth in scales.
SHAPE = 5
#: The middle of the tails that a network can give, and how far from it they reach.
TAIL, TAIL_REACH = 0.25, 0.6
#: Beyond the last of `AHEAD` the coefficients stay the same, and the spread grows with this power of time.
_WIDENING = 0.2
_CASES_AT_ONCE = 500

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Network:
    """A perceptron with two hidden ReLU layers. Each of its matrices ends with a column of biases."""

    first: Singles
    second: Singles
    last: Singles

    def layers(self, inputs: Singles) -> tuple[Singles, Singles, Singles]:
        """Return the two hidden layers and the `outputs[output, ahead, case]`, for `inputs[signal, case]`."""
        first, second = self.hidden(inputs)
        return first, second, _affine(self.last, second).reshape(-1, len(AHEAD), inputs.shape[1])

    def hidden(self, inputs: Singles) -> tuple[Singles, Singles]:
        """Return the two hidden layers for `inputs[signal, case]`."""
        first = np.maximum(_affine(self.first, inputs), 0)
        return first, np.maximum(_affine(self.second, first), 0)


def _mean_last_layer(networks: tuple[Network, ...], aheads: int) -> Singles:
    """Return the matrix from all the networks' second layers to their mean outputs at the first `aheads`."""
    lasts = [each.last for each in networks]
    joined = np.column_stack([*(last[:, :-1] for last in lasts), sum(last[:, -1] for last in lasts)])
    by_ahead = joined.reshape(-1, len(AHEAD), joined.shape[1])[:, :aheads] / len(networks)
    return np.asarray(by_ahead.reshape(-1, joined.shape[1]), np.float32)


def _affine(matrix: Singles, inputs: Singles) -> Singles:
    outputs = matrix[:, :-1] @ inputs
    outputs += matrix[:, -1:]
    return outputs


def distribution(outputs: Singles, terms: Singles, rules: Singles) -> Singles:
    """Return the parts of `LogForecasts` by period ahead and case, with the centre as a change in log counts.

    The arguments are `outputs[output, ahead, case]`, `terms[term, ahead, case]` and `rules[rule, case]`.
    """
    below, above = np.exp(outputs[:2].clip(-7, 2))
    change = outputs[4] * np.sqrt(below * above)
    change += np.einsum("tac,tac->ac", outputs[SHAPE : SHAPE + len(TERMS)], terms)
    change += np.einsum("rac,rc->ac", outputs[SHAPE + len(TERMS) :], rules)
    return np.stack([change, below, above, *(TAIL + TAIL_REACH * np.tanh(outputs[2:4]))])


def as_inputs(signals: Signals, names: tuple[str, ...]) -> Singles:
    """Return `inputs[signal, case]`, with a case for each region and origin. A missing signal is 0."""
    table = np.zeros((len(names), *signals.logs.shape), np.float32)
    for layer, name in zip(table, names, strict=True):
        layer[:] = signals.get(name, 0)
    return table.reshape(len(names), -1)


def expectation(signals: Signals, periods: int, with_season: bool) -> LogForecasts:
    """Return the networks' forecast at every origin of `signals`, for 1 to `periods` periods ahead."""
    step = signals.step if signals.step in ("day", "week") else "month"
    names, seasonal, networks = _trained(WEIGHTS, step)
    inputs, ahead = as_inputs(signals, names), np.arange(1, periods + 1)
    if with_season:
        terms = signals.seasonal(ahead).reshape(len(TERMS), periods, -1)
    else:
        inputs[seasonal], terms = 0, np.zeros((len(TERMS), periods, inputs.shape[1]), np.float32)
    # This matrix interpolates the outputs from `AHEAD` to every period ahead.
    between = np.array([np.interp(ahead, AHEAD, one) for one in np.eye(len(AHEAD))], np.float32).T
    between = between[:, between.any(axis=0)]
    last, rules = _mean_last_layer(networks, between.shape[1]), [names.index(name) for name in RULES]
    parts = np.empty((SHAPE, inputs.shape[1], periods), np.float32)
    for first in range(0, inputs.shape[1], _CASES_AT_ONCE):
        cases = slice(first, first + _CASES_AT_ONCE)
        batch = inputs[:, cases]
        hidden = np.vstack([each.hidden(batch)[1] for each in networks])
        outputs = between @ _affine(last, hidden).reshape(-1, between.shape[1], batch.shape[1])
        parts[:, cases] = distribution(outputs, terms[..., cases], batch[rules]).swapaxes(1, 2)
    parts[1:3] *= np.maximum(ahead / AHEAD[-1], 1) ** _WIDENING
    change, *sides = parts.reshape(SHAPE, *signals.logs.shape, periods)
    return LogForecasts(signals.logs[..., None] + change, *sides)


@cache
def _trained(weights: Path, step: Step) -> tuple[tuple[str, ...], NDArray[np.bool_], tuple[Network, ...]]:
    """Return the signals' names, which of them come from earlier years, and the networks for `step`."""
    with np.load(weights) as stored:
        layers = (stored[f"{step} {name}"].astype(np.float32) for name in ("first", "second", "last"))
        matrices = zip(*layers, strict=True)
        return tuple(stored["names"].tolist()), stored["seasonal"], tuple(Network(*each) for each in matrices)
