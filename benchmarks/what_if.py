"""Check that `rt` and `fit` agree on the examples, and that `--shift` finds known counterfactuals."""

import sys

import numpy as np
import pandas as pd
from scipy.integrate import odeint

import curvecast

#: Each outbreak's options, population, first cut-off date and number of weekly cut-offs.
OUTBREAKS = [
    ("shanghai_2022", {}, 24.87e6, "2022-03-15", 11),
    ("wuhan_2020", {}, 11e6, "2020-02-06", 8),
    ("china_2020", {"region": "Mainland China"}, 1.4e9, "2020-02-03", 7),
    ("china_2020", {"region": "Hubei"}, 59e6, "2020-02-03", 7),
    ("beijing_xinfadi_2020", {}, 21.9e6, "2020-06-25", 3),
    ("dalian_2020", {}, 7.45e6, "2020-12-29", 2),
]
N, FALL, SHIFTS, SIMULATIONS = 5e6, 28, [-14, -7, 7, 14], 20


def agreement():
    overlaps = []
    for name, options, population, first, weeks in OUTBREAKS:
        for until in pd.date_range(first, periods=weeks, freq="7D").date:
            rt = curvecast.rt(f"example:{name}", until=until, **options).rt.iloc[-1]
            for people in (population, None):
                fit = curvecast.fit(f"example:{name}", until=until, population=people, jobs=1, **options)
                fitted = fit.estimates.set_index("name").loc["Rt"]
                overlaps.append(fitted["low"] <= rt["high"] and rt["low"] <= fitted["high"])
                if not overlaps[-1]:
                    print(
                        f"  {name} {options} {until} {people}: {rt['median']:.2f} and {fitted['value']:.2f}"
                    )
    print(f"The intervals of rt and fit overlap in {sum(overlaps)} of {len(overlaps)} fits.")
    return all(overlaps)


def simulated(fall, days_falling, unseen=0):
    """Daily cases and all infections after the `unseen` days, in an SEIR outbreak with R from 2.5 to 0.6."""

    def rates(y, t):
        r = np.interp(t, [fall - days_falling / 2, fall + days_falling / 2], [2.5, 0.6])
        infections = r / 2.5 * y[0] * y[2] / N
        return -infections, infections - y[1] / 2.5, (y[1] - y[2]) / 2.5, y[1] / 2.5

    states = odeint(rates, [N, 8, 5, 0], np.arange(91.0), hmax=0.25)[unseen:]
    return np.diff(states[:, 3]), states[0, 0] - states[-1, 0]


def shifts():
    rng, errors, held = np.random.default_rng(0), [], []
    for _ in range(SIMULATIONS):
        fall, days_falling = FALL + rng.integers(-3, 4), rng.uniform(0.01, 14)
        cases, total = simulated(fall, days_falling)
        truth = np.array([simulated(fall + days, days_falling)[1] for days in SHIFTS]) / total
        counts = rng.negative_binomial(40, 40 / (40 + cases))
        data = pd.DataFrame({"date": pd.date_range("2021-03-01", periods=len(cases)), "new_cases": counts})
        result = curvecast.scenarios(
            data, population=N, generation_interval=5, shift=SHIFTS, draws=140, jobs=1
        )
        found = result.tables["differences"].query("outcome == 'infections'")
        errors.append(np.abs(found["ratio_median"].to_numpy() / truth - 1))
        held.append(((found["ratio_low"] < truth) & (truth < found["ratio_high"])).to_numpy())
    print(f"Shifts {SHIFTS}: median errors {np.median(errors, axis=0).round(2)}, {np.mean(held):.0%} held.")
    return np.mean(held) >= 0.85


def widening_detection(simulations=12):
    """The counts begin ten days before the fall, and the share detected grows from 15% to 50% until then."""
    rng, doubling_time = np.random.default_rng(0), np.log(2) * 2.5 / (2.5**0.5 - 1)
    known = {
        "nothing": {},
        "detected": {"detected": "share"},
        "doubling time": {"doubling_time": doubling_time},
    }
    errors, held = ({name: [] for name in known} for _ in range(2))
    for _ in range(simulations):
        fall, days_falling = FALL + rng.integers(-3, 4), rng.uniform(0.01, 10)
        cases, total = simulated(fall, days_falling, fall - 10)
        truth = np.array([simulated(fall + days, days_falling, fall - 10)[1] for days in (-7, 7)]) / total
        share = 0.5 * np.exp(0.12 * np.minimum(np.arange(len(cases)) - 10, 0))
        counts = rng.negative_binomial(40, 40 / (40 + cases * share))
        data = pd.DataFrame(
            {"date": pd.date_range("2021-03-01", periods=len(cases)), "cases": counts, "share": share}
        )
        for name, options in known.items():
            result = curvecast.scenarios(
                data, population=N, generation_interval=5, shift=[-7, 7], draws=70, jobs=1, **options
            )
            found = result.tables["differences"].query("outcome == 'infections'")
            errors[name] += list(np.abs(found["ratio_median"] / truth - 1))
            held[name] += list((found["ratio_low"] < truth) & (truth < found["ratio_high"]))
    for name in known:
        print(f"Given {name}: median error {np.median(errors[name]):.0%}, {np.mean(held[name]):.0%} held.")
    return max(np.median(errors["detected"]), np.median(errors["doubling time"])) < 0.2


if __name__ == "__main__":
    sys.exit(not all([agreement(), shifts(), widening_detection()]))
