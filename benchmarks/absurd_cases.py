"""The cases of `absurd.py`: real files at random dates, and simulated outbreaks with awkward reporting."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from zlib import crc32

import numpy as np
import pandas as pd
from held_out import held_out
from scipy.special import expit

import curvecast

DATA = Path(__file__).parents[2] / "shared" / "data"
FOLDERS = ("hubs", "nowcast", "official", "outbreaks", "outbreaks-recent", "public", "reading/design")
FOLDERS += ("routine", "severity", "signals", "upstream")
#: Files that describe others, or have no counts by date.
NOT_COUNTS = ("index", "population", "reference", "SOURCES", "UID_ISO_FIPS_LookUp_Table", "incubation_2020")
#: The options of the files that are read otherwise than by default, or in several ways.
READINGS = {
    "hubs/euro-covid/versions.csv.gz": [{"target": "cases"}, {"target": "deaths"}],
    "official/wuhan_2020.csv": [{}, {"target": "active"}],
    "public/linelist/enhanced_sur_covid_19_eng.csv": [{"date_column": "Date of onset"}],
    "public/surveillance/ilinet.csv": [{}, {"target": "% WEIGHTED ILI"}],
    "signals/italy_regions.csv.gz": [{"target": name} for name in ("new_cases", "icu_beds", "new_deaths")],
    "signals/us_ed_visits.csv.gz": [{"target": f"{name}_ed_pct"} for name in ("covid", "flu", "rsv")],
}
#: The measures whose values are per cents of a whole.
SHARES = ("_ed_pct", "ili_percent", "% WEIGHTED ILI", "unemployment_pct")
MOST_REGIONS = 8


@dataclass(frozen=True)
class Case:
    """A `source` and `options` to give to each command, and the `truth`: final values by date and region.

    `kind` and `step` are those of the values. `most` is the highest that any can be, where that is known.
    `accrues` says that reports are only ever added, so that a final count is at least the one reported.
    """

    name: str
    source: object
    options: dict
    truth: pd.DataFrame = field(repr=False)
    kind: str = "new"
    step: str = "day"
    most: float = np.inf
    accrues: bool = False


def generator(seed, name):
    return np.random.default_rng([seed, crc32(name.encode())])


def readings(set_aside):
    """Yield each real file's path within `DATA`, with each set of options that it is read by."""
    design = pd.read_csv(DATA / "reading/design/index.csv", index_col="name").fillna("")
    aside = set() if set_aside else held_out(DATA)
    for path in (path for folder in FOLDERS for path in sorted((DATA / folder).rglob("*.*"))):
        name = path.relative_to(DATA).as_posix()
        if path.name.split(".")[0] in (*NOT_COUNTS, *aside):
            continue
        if path.parent.name != "design":
            yield from ((name, options) for options in READINGS.get(name, [{}]))
            continue
        wanted = design.loc[path.name]
        options = {"target": wanted.measure, "region": wanted.region, "kind": wanted.kind}
        options["year"] = wanted.given and int(wanted.given.removeprefix("--year"))
        yield name, {key: value for key, value in options.items() if value}


def real_cases(seed, dates, only, set_aside):
    """Yield `dates` cases for each file, each of one region or of several.

    A file that keeps its earlier versions is cut at a date that they cover.
    """
    for name, options in readings(set_aside):
        label = f"{name} {options.get('target', '')}".strip()
        if not only.search(label):
            continue
        try:
            found = curvecast.inspect(DATA / name, no_repair=["falls", "backlogs", "weekdays"], **options)
        except curvecast.CurvecastError:
            print(f"Not read: {label}", file=sys.stderr)
            continue
        truth = found.series.pivot(index="date", columns="region", values="value")
        first = pd.read_csv(DATA / name, nrows=1).as_of[0] if name.startswith("hubs") else None
        most = 100 if found.target.endswith(SHARES) else np.inf
        rng = generator(seed, label)
        for _ in range(dates):
            regions = rng.permutation(sorted(truth.columns)).tolist()
            least, ahead = (10, 7) if found.step == "day" else (4, 1)
            known = truth[regions[0]].dropna()[least:-ahead][first:]
            if known.empty:
                continue
            until = known.index[int(rng.random() * len(known))]
            regions = [one for one in regions if pd.notna(truth.at[until, one])]
            regions = regions[: rng.choice([1, MOST_REGIONS])]
            asked = {**options, "until": until.date()} | ({"region": regions} if truth.shape[1] > 1 else {})
            kind = "new" if found.kind == "cumulative" else found.kind
            yield Case(f"{label} {until.date()}", DATA / name, asked, truth[regions], kind, found.step, most)


def _wave(rng, days):
    """Return the daily counts of a lopsided wave of random size and pace, a little noisier than Poisson's."""
    time = np.arange(days) - rng.uniform(0.3, 0.6) * days
    rise, fall = rng.uniform(0.08, 0.25), rng.uniform(0.04, 0.12)
    means = 10 ** rng.uniform(1.3, 3.3) / (np.exp(-rise * time) + np.exp(fall * time))
    return _dated(rng, rng.poisson(means * rng.gamma(40, 1 / 40, days)))


def _dated(rng, values, step="day"):
    start = pd.Timestamp("2023-01-01") + pd.Timedelta(days=rng.integers(365))
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="D" if step == "day" else "7D"))


def _cut(rng, final, least=14, ahead=28):
    return final.index[rng.integers(least, len(final) - ahead)]


def _table(reported, column="cases"):
    return pd.DataFrame({"date": reported.index, column: reported.to_numpy()})


def _line_list(final, delays, until, opened=None):
    onset = final.index.repeat(final)
    report = onset + pd.to_timedelta(delays.astype(int), "D")
    if opened is not None:
        report = report.where(report >= opened, opened + pd.to_timedelta(delays.astype(int) % 4, "D"))
    table = pd.DataFrame({"onset_date": onset, "report_date": report})[report <= until]
    return table, final, {"until": until.date(), "date_column": "onset_date"}, {"accrues": True}


def recognised_late(rng):
    """A line list in which nobody is reported until the outbreak is noticed."""
    final = _wave(rng, 100) // 4
    opened = final.index[np.searchsorted(final.cumsum(), rng.uniform(0.05, 0.4) * final.sum())]
    until = opened + pd.Timedelta(days=rng.integers(3, 18))
    return _line_list(final, rng.gamma(2, 2, final.sum()), until, opened)


def changing_delays(rng):
    """A line list whose delays double or halve in the course of the wave."""
    final = _wave(rng, 110) // 4
    pace = np.geomspace(1, rng.choice([0.5, 2]), final.sum())
    return _line_list(final, rng.gamma(2, 2.5 * pace), _cut(rng, final, 30))


def closed_at_weekends(rng):
    """Weekends are reported as 0, and their cases on Monday."""
    counts = _wave(rng, 120)
    monday = counts.index + pd.to_timedelta(
        np.where(counts.index.weekday > 4, 7 - counts.index.weekday, 0), "D"
    )
    final = counts.groupby(monday).sum().reindex(counts.index, fill_value=0)
    return _table(final[: _cut(rng, final)]), final, {}, {}


def backlog(rng):
    """A share of three weeks' cases is held back, and released on one of the last days."""
    final = _wave(rng, 120)
    day = int(rng.integers(25, 85))
    held = rng.binomial(final.iloc[day - 21 : day], rng.uniform(0.2, 0.6))
    final.iloc[day - 21 : day] -= held
    final.iloc[day] += held.sum()
    return _table(final.iloc[: day + rng.integers(1, 8)]), final, {}, {}


def corrected_total(rng):
    """A running total from which duplicates were lately removed, and which misses some days."""
    final = _wave(rng, 120)
    total = final.cumsum()[: _cut(rng, final, 25)].astype(float)
    total.iloc[-rng.integers(1, 12) :] -= np.floor(rng.uniform(0.02, 0.1) * total.iloc[-12])
    return _table(total[rng.random(len(total)) > 0.1], "total_cases"), final, {}, {}


def _seasons(rng, weeks=190):
    heights = rng.uniform(1, 3, weeks // 52 + 2)[(np.arange(weeks) + 26) // 52]
    return np.exp(heights * (np.cos(np.arange(weeks) * 2 * np.pi / 52.18) + 1) ** 2 / 4)


def unfinished_week(rng):
    """A seasonal disease whose last week holds only some of its days."""
    final = _dated(rng, rng.poisson(10 ** rng.uniform(1, 3) * _seasons(rng)), "week")
    reported = final[: _cut(rng, final, 20, 4)].copy()
    reported.iloc[-1] = rng.binomial(reported.iloc[-1], rng.integers(1, 5) / 7)
    return _table(reported), final, {}, {"step": "week"}


def real_fall(rng):
    """Complete weekly counts, which fall steeply from the last week on."""
    weeks = int(rng.integers(12, 60))
    means = 10 ** rng.uniform(2, 3.5) * rng.uniform(0.35, 0.6) ** np.arange(2 - weeks, 6).clip(0)
    final = _dated(rng, rng.poisson(means * rng.gamma(100, 0.01, len(means))), "week")
    return _table(final.iloc[:weeks]), final, {}, {"step": "week"}


def holidays(rng):
    """Steady daily counts near Christmas, which may or may not dip on England's bank holidays."""
    dates = pd.date_range("2023-06-01", "2025-02-15")
    closed = ["2023-08-28", "2023-12-25", "2023-12-26", "2024-01-01", "2024-03-29", "2024-04-01"]
    closed += ["2024-05-06", "2024-05-27", "2024-08-26", "2024-12-25", "2024-12-26", "2025-01-01"]
    dips = np.where(dates.isin(pd.to_datetime(closed)), rng.choice([0.2, 1]), 1)
    final = pd.Series(rng.poisson(10 ** rng.uniform(1.5, 3) * dips), dates)
    return _table(final[: _cut(rng, final["2024-12-01":])]), final, {"holidays": "GB"}, {}


def steady(rng):
    """Poisson counts with a constant mean, from a fraction of a case a week to a thousand."""
    final = _dated(rng, rng.poisson(10 ** rng.uniform(-0.5, 3), 110), "week")
    return _table(final[: _cut(rng, final, 12, 4)]), final, {}, {"step": "week"}


def closed_population(rng):
    """An outbreak that runs through a school or a ship, as new cases or as the number who are ill."""
    people, recovery = int(10 ** rng.uniform(2.3, 3.7)), 1 / rng.uniform(2, 5)
    transmission, seen = recovery * rng.uniform(1.8, 4), rng.uniform(0.5, 1)
    susceptible, ill, rows = people - 5, 5, []
    for _ in range(120):
        new = rng.binomial(susceptible, -np.expm1(-transmission * ill / people))
        susceptible, ill = susceptible - new, ill + new - rng.binomial(ill, recovery)
        rows.append(rng.binomial([new, ill], seen))
    kind = str(rng.choice(["new", "active"]))
    final = _dated(rng, np.array(rows)[:, int(kind == "active")])
    until = final.index[max(int(final.argmax() * rng.uniform(0.6, 1.3)), 5)]
    return _table(final[:until]), final, {"population": people, "kind": kind}, {"kind": kind, "most": people}


def variant(rng):
    """A variant's share of sequenced samples, by day or by week."""
    step = str(rng.choice(["day", "week"]))
    advantage, samples = rng.uniform(0.05, 0.2) * (1 if step == "day" else 7), int(10 ** rng.uniform(2, 3.5))
    least, ahead = (10, 28) if step == "day" else (4, 4)
    known = max(int(rng.uniform(3, 9) / advantage), least)
    shares = expit(advantage * np.arange(known + ahead) - 6)
    final = _dated(rng, (100 * rng.binomial(samples, shares) / samples).round(2), step)
    facts = {"kind": "rate", "step": step, "most": 100}
    return _table(final.iloc[:known], "variant_percent"), final, {}, facts


def positivity(rng):
    """The per cent of tests that are positive, with sharp seasonal peaks."""
    shares = expit(1.5 * np.log(_seasons(rng)) - rng.uniform(2, 4))
    final = _dated(rng, (rng.binomial(500, shares) / 5).round(1), "week")
    facts = {"kind": "rate", "step": "week", "most": 100}
    return _table(final[: _cut(rng, final, 10, 4)], "percent_positive"), final, {}, facts


#: Each returns a table as it was known, the final values, options, and further fields of a `Case`.
SIMULATIONS = (recognised_late, changing_delays, closed_at_weekends, backlog, corrected_total, holidays)
SIMULATIONS += (unfinished_week, real_fall, steady, closed_population, variant, positivity)


def simulated_cases(seed, each, only):
    """Yield `each` cases of every simulation."""
    for simulate in SIMULATIONS:
        for name in (f"simulated/{simulate.__name__} {number}" for number in range(each)):
            if only.search(name):
                table, final, options, facts = simulate(generator(seed, name))
                yield Case(name, table, options, final.astype(float).to_frame("all"), **facts)
