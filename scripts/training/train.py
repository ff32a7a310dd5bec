"""Train the networks behind the `pooled` forecaster, and store their weights in the package.

    OMP_NUM_THREADS=1 python scripts/training/train.py ../shared/data

With no folder they learn from simulations alone. It takes about a quarter of an hour and 12 GB on one core.
Run benchmarks/accuracy.py and routine_accuracy.py afterwards.
"""

import argparse
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from descent import Steps, gradients, untrained
from examples import (
    examples,
    outbreak_panels,
    recorded_panels,
    routine_panels,
    seasonal_signals,
    signal_names,
)

from curvecast.forecasters.pooled.network import RULES, WEIGHTS

#: The examples are drawn so many times over, and each step has so many networks.
DRAWS, NETWORKS = 3, 4
BATCH, LEARNING_RATE = 800, 0.004
#: So many cases of a batch are shown nothing of earlier years.
UNSEASONED = 200
#: The noise that is added to slow signals, by which a network could otherwise recognise a place and time.
BLUR = 0.17
SHARP = ("growth", "quickening", "tilt", "last_", "spike", "change", "daily", "stock", "long_step")
#: How often an example of another step is drawn, beside one of the network's own.
OTHER_STEPS = 0.15
#: How often each kind of example is drawn, where that is not once.
EMPHASIS = {
    **dict.fromkeys(("repaired", "backlog"), 2.5),
    **dict.fromkeys(("covid", "districts", "lasting", "opendengue", "seasonal month"), 2),
    **dict.fromkeys(("covid again", "covid retold", "covid wave", "sharpened", "wave", "chain"), 1.5),
    "recurring": 3,
    "slow": 6,
}


@dataclass(frozen=True)
class Schedule:
    """How many batches a network sees, how fast its weights decay, and how much each of `AHEAD` counts."""

    batches: int
    decay: float
    by_ahead: tuple[float, ...]


SCHEDULES = {
    "day": Schedule(11_000, 0.25, (1.6, 1.4, 0.9, 0.8, 0.3, 0.2, 0.1, 0.03)),
    "week": Schedule(9_000, 0.35, (1.4, 1.2, 0.9, 0.8, 0.5, 0.4, 0.3, 0.06)),
    "month": Schedule(6_000, 0.5, (1.4, 1.2, 0.9, 0.8, 0.5, 0.4, 0.3, 0.06)),
}


def all_examples(folder):
    """The emphasis on each example, and the parts of them all."""
    rng = np.random.default_rng(0)
    sources = [
        outbreak_panels,
        routine_panels,
        *([partial(recorded_panels, folder=folder)] if folder else []),
    ]
    found = examples(rng, chain.from_iterable(source(rng) for source in sources * DRAWS))
    emphasis = np.repeat([EMPHASIS.get(kind, 1.0) for kind in found], [len(own[0]) for own in found.values()])
    return emphasis, [np.concatenate(part) for part in zip(*found.values(), strict=True)]


def batches(rng, emphasis, parts, step):
    """Yield the batches of a network for `step`, each part with its cases on the last axis."""
    daily, long = (parts[0][:, signal_names().index(flag)] > 0 for flag in ("daily", "long_step"))
    own, count = {"day": daily, "week": ~daily & ~long, "month": long}[step], SCHEDULES[step].batches
    chance = emphasis * np.where(own, 1, OTHER_STEPS)
    drawn = np.repeat(np.arange(len(chance)), rng.multinomial(count * BATCH, chance / chance.sum()))
    for batch in rng.permutation(drawn).reshape(count, BATCH):
        yield [np.ascontiguousarray(np.moveaxis(part.take(batch, axis=0), 0, -1)) for part in parts]


def train(rng, found, step):
    """At a rate that warms up and then falls to 0."""
    names, seasonal, schedule = signal_names(), seasonal_signals(), SCHEDULES[step]
    network, rules = untrained(rng, len(names)), [names.index(name) for name in RULES]
    slow = [name not in RULES and not any(word in name for word in SHARP) for name in names]
    noise = np.float32(rng.normal(0, BLUR, (3, len(slow), BATCH)) * np.c_[slow])
    matrices = (network.first, network.second, network.last)
    steps = [Steps(matrix) for matrix in matrices]
    for seen, (inputs, terms, now, later) in enumerate(batches(rng, *found, step)):
        rate = LEARNING_RATE * min(1, (seen + 1) / 200) * (1 - seen / schedule.batches)
        inputs += noise[seen % len(noise)] * (inputs != 0)
        inputs[seasonal, :UNSEASONED], terms[..., :UNSEASONED] = 0, 0
        slopes = gradients(network, inputs, terms, inputs[rules], now, later, schedule.by_ahead)
        for matrix, slope, own in zip(matrices, slopes, steps, strict=True):
            matrix -= rate * own.along(slope)
            matrix[:, :-1] *= 1 - rate * schedule.decay
    return network


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "data", type=Path, nargs="?", help="the folder that holds public/, hubs/ and routine/"
    )
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    given = parser.parse_args()
    found, layers = all_examples(given.data), {}
    for step in SCHEDULES:
        networks = [train(np.random.default_rng(seed), found, step) for seed in range(NETWORKS)]
        for name in vars(networks[0]):
            layers[f"{step} {name}"] = np.float16([vars(each)[name] for each in networks])
        print(f"trained the networks for {step}s", flush=True)
    np.savez_compressed(given.out, names=signal_names(), seasonal=seasonal_signals(), **layers)


if __name__ == "__main__":
    main()
