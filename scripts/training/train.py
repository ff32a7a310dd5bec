"""Train the networks behind the `pooled` forecaster, and store their weights in the package.

    OMP_NUM_THREADS=1 python scripts/training/train.py ../shared/data

The folder holds the published files that sources.py lists. With no folder, the networks learn from
simulations alone. Weekly networks that leave out each scored season are written too, for the benchmarks.
From random weights this takes one core for about an hour, and 12 GB; with --start-from, ten minutes.
Run benchmarks/accuracy.py and benchmarks/routine_accuracy.py afterwards.
"""

import argparse
import hashlib
import json
import platform
import sys
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np
import probe
import sources
from descent import Soap, gradients, untrained
from examples import (
    admission_panels,
    examples,
    outbreak_panels,
    recorded_panels,
    routine_panels,
    seasonal_signals,
    signal_names,
)

import curvecast
from curvecast.forecasters.pooled import network

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
from held_out import LEFT_OUT, SEASONS

PACKAGED = network.WEIGHTS
#: How many times the panels are drawn afresh, and how many networks are averaged for each step.
DRAWS, NETWORKS = 3, 4
BATCH = 800
#: The number of examples in each batch whose signals from earlier years are hidden, and of others whose
#: signals of the New Year are. So few real winters would otherwise be learned by heart.
WITHOUT_SEASON, WITHOUT_NEW_YEAR = 200, 400
#: The SD of the noise that is added to slow signals, by which a network could recognise a place and time.
NOISE_SD = 0.17
#: Signals whose names hold one of these words get no noise, and nor do those that serve as rules.
NOISELESS = ("growth", "quickening", "tilt", "last_", "spike", "change", "daily", "stock", "long_step")
#: The sampling weight of an example of another step, where one of the network's own step has 1.
OTHER_STEPS = 0.15
#: The sampling weight of each kind of example, where it is not 1.
EMPHASIS = {
    **dict.fromkeys(("repaired", "backlog"), 2.5),
    **dict.fromkeys(("covid", "districts", "lasting", "opendengue", "seasonal month"), 2),
    **dict.fromkeys(("covid again", "covid retold", "covid wave", "wave", "chain"), 1.5),
    "admissions": 1.2,
    "ilinet": 0.6,
    "sharpened": 0.4,
    "recurring": 3,
    "slow": 6,
}


@dataclass(frozen=True)
class Schedule:
    """How a network is trained.

    by_ahead: the weight in its loss of each of `AHEAD`.
    learning_rate: the highest, which is reached after `warm_up` batches, and then falls linearly to 0.
    """

    batches: int
    decay: float
    by_ahead: tuple[float, ...]
    learning_rate: float = 0.004
    warm_up: int = 200


SCHEDULES = {
    "day": Schedule(11_000, 0.25, (1.6, 1.4, 0.9, 0.8, 0.3, 0.2, 0.1, 0.03)),
    "week": Schedule(9_000, 0.35, (1.4, 1.2, 0.9, 0.8, 0.5, 0.4, 0.3, 0.06)),
    "month": Schedule(6_000, 0.5, (1.4, 1.2, 0.9, 0.8, 0.5, 0.4, 0.3, 0.06)),
}
#: The schedules of networks that were trained before. Those of other steps are kept as they are: further
#: training made the daily ones worse on the European hub's cases.
FURTHER = {"week": replace(SCHEDULES["week"], batches=1200, learning_rate=0.002, warm_up=60)}


def general_examples(folder, draws):
    """Return the `examples` of every kind but the US series."""
    rng = np.random.default_rng(0)
    makers = [outbreak_panels, routine_panels]
    if folder:
        makers.append(partial(recorded_panels, folder=folder))
    return examples(rng, chain.from_iterable(panels(rng) for panels in makers * draws))


def all_examples(general, folder, draws, left_out=None):
    """Return each example's sampling weight, and the four arrays of `examples` with all kinds joined."""
    rng = np.random.default_rng(1)
    panels = (admission_panels(rng, folder, left_out) for _ in range(draws if folder else 0))
    found = general | examples(rng, chain.from_iterable(panels))
    emphasis = np.repeat([EMPHASIS.get(kind, 1.0) for kind in found], [len(own[0]) for own in found.values()])
    return emphasis, [np.concatenate(part) for part in zip(*found.values(), strict=True)]


def stored_networks(path, step):
    """Return the networks for `step` in a file of weights. A signal that is new to them has no weight yet."""
    with np.load(path) as stored:
        known = {name: column for column, name in enumerate(stored["names"].tolist())}
        first, *rest = (stored[f"{step} {name}"].astype(np.float32) for name in ("first", "second", "last"))
    columns = [first[..., known[name]] if name in known else 0 * first[..., 0] for name in signal_names()]
    first = np.stack([*columns, first[..., -1]], axis=-1)
    return [network.Network(*each) for each in zip(first, *rest, strict=True)]


def batches(rng, emphasis, parts, step, count):
    """Yield `count` batches of a network for `step`, each array with its examples on the last axis."""
    daily, long = (parts[0][:, signal_names().index(flag)] > 0 for flag in ("daily", "long_step"))
    own = {"day": daily, "week": ~daily & ~long, "month": long}[step]
    weight = emphasis * np.where(own, 1, OTHER_STEPS)
    drawn = np.repeat(np.arange(len(weight)), rng.multinomial(count * BATCH, weight / weight.sum()))
    for batch in rng.permutation(drawn).reshape(count, BATCH):
        yield [np.ascontiguousarray(np.moveaxis(part.take(batch, axis=0), 0, -1)) for part in parts]


def train(rng, found, step, learner=None):
    """Return a network for `step`: a new one, or `learner` trained further."""
    names, seasonal, schedule = signal_names(), seasonal_signals(), (FURTHER if learner else SCHEDULES)[step]
    learner, rules = learner or untrained(rng, len(names)), [names.index(name) for name in network.RULES]
    new_year = [name.startswith("new_year") for name in names]
    slow = [name not in network.RULES and not any(word in name for word in NOISELESS) for name in names]
    noise = np.float32(rng.normal(0, NOISE_SD, (3, len(slow), BATCH)) * np.c_[slow])
    matrices = (learner.first, learner.second, learner.last)
    optimisers = [Soap(matrix) for matrix in matrices]
    for seen, (inputs, terms, now, later) in enumerate(batches(rng, *found, step, schedule.batches)):
        rate = schedule.learning_rate * min(1, (seen + 1) / schedule.warm_up) * (1 - seen / schedule.batches)
        inputs += noise[seen % len(noise)] * (inputs != 0)  # A signal of 0 is unknown, and stays so.
        inputs[seasonal, :WITHOUT_SEASON], terms[..., :WITHOUT_SEASON] = 0, 0
        inputs[new_year, -WITHOUT_NEW_YEAR:] = 0
        slopes = gradients(learner, inputs, terms, inputs[rules], now, later, schedule.by_ahead)
        for matrix, slope, optimiser in zip(matrices, slopes, optimisers, strict=True):
            matrix -= rate * optimiser.direction(slope)
            matrix[:, :-1] *= 1 - rate * schedule.decay
    return learner


def layers_of(found, steps, start):
    """Return the trained matrices of `steps`, by the names under which they are stored."""
    layers = {}
    for step in steps:
        networks = stored_networks(start, step) if start else [None] * NETWORKS
        if step in FURTHER or not start:
            networks = [train(np.random.default_rng(n), found, step, one) for n, one in enumerate(networks)]
        for name in vars(networks[0]):
            layers[f"{step} {name}"] = np.float16([vars(each)[name] for each in networks])
        print(f"The networks for {step}s are ready.", flush=True)
    return layers


def digests(arrays):
    """Return the SHA-256 of each named array's values."""
    return {name: hashlib.sha256(np.ascontiguousarray(array)).hexdigest() for name, array in arrays.items()}


def provenance(folder, start, draws, emphasis, parts):
    """Return what the networks are trained on, how, and with which software."""
    arrays = dict(zip(("emphasis", "inputs", "terms", "now", "later"), (emphasis, *parts), strict=True))
    schedules = FURTHER if start else SCHEDULES
    return {
        "format": 1,
        "script": "scripts/training/train.py",
        "sources": [source._asdict() for source in sources.SOURCES.values()] if folder else [],
        "examples": {"count": len(emphasis), "draws": draws, "seed": 0, "sha256": digests(arrays)},
        "training": {
            "seeds": list(range(NETWORKS)),
            "batch": BATCH,
            "schedules": {step: asdict(schedule) for step, schedule in schedules.items()},
            "started_from": json.loads(np.load(start)["provenance"].item()) if start else None,
        },
        "software": {
            "curvecast": curvecast.__version__,
            "python": platform.python_version(),
            **{name: version(name) for name in ("numpy", "scipy", "pandas")},
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def save(path, layers, made_from):
    """Store the weights with their provenance, and with the probe as these weights answer it."""
    arrays = {"names": signal_names(), "seasonal": seasonal_signals(), **layers}
    arrays["provenance"] = json.dumps(made_from | {"weights": digests(layers)}, indent=1)
    np.savez_compressed(path, **arrays)
    network.WEIGHTS = path  # The probe goes through the same code as a forecast, which reads this file.
    np.savez_compressed(path, **arrays, **probe.arrays())


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", help="the folder that holds upstream/ and public/jhu/")
    parser.add_argument("--out", type=Path, default=PACKAGED, help="the .npz file to write")
    parser.add_argument("--start-from", type=Path, help="an .npz file of weights to train further")
    given = parser.parse_args()
    if given.out.suffix != ".npz" or not given.out.parent.is_dir():
        parser.error(f"--out is {given.out}; give a name that ends in .npz, in a folder that exists")
    if given.data:
        sources.check(given.data)
    draws = 1 if given.start_from else DRAWS
    general = general_examples(given.data, draws)
    found = all_examples(general, given.data, draws)
    made_from = provenance(given.data, given.start_from, draws, *found)
    print("examples:", json.dumps(made_from["examples"], indent=1), flush=True)
    save(given.out, layers_of(found, SCHEDULES, given.start_from), made_from)
    for season, span in SEASONS.items() if given.data else ():
        del found
        found = all_examples(general, given.data, draws, span)
        layers = layers_of(found, ["week"], given.start_from)
        path = (LEFT_OUT if given.out == PACKAGED else given.out.parent) / f"without_{season}.npz"
        np.savez_compressed(path, names=signal_names(), seasonal=seasonal_signals(), **layers)


if __name__ == "__main__":
    main()
