"""The packaged weights still belong to the code, and the files that they learned from can be rebuilt."""

import hashlib
import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from curvecast.forecasters.pooled.network import WEIGHTS
from curvecast.forecasters.pooled.seasons import TERMS

ROOT = Path(__file__).parents[2]
probe, sources, held_out = (
    SimpleNamespace(**runpy.run_path(str(ROOT / name)))
    for name in ("scripts/training/probe.py", "scripts/training/sources.py", "benchmarks/held_out.py")
)
with np.load(WEIGHTS) as file:
    STORED = dict(file)
#: In log counts, so 0.01%. Other processors and versions of NumPy differ by about a fiftieth of this.
TOLERANCE = 1e-4


def probe_signals(step):
    return probe.signals_of(STORED[f"probe {step} counts"], step)


def mismatch(signals):
    return np.abs(probe.forecasts(signals) - STORED[f"probe {signals.step} forecasts"]).max()


@pytest.mark.parametrize("step", probe.STEPS)
def test_the_probes_counts_give_the_forecasts_that_they_gave_in_training(step):
    assert mismatch(probe_signals(step)) < TOLERANCE, "undo the change, or run scripts/training/train.py"


@pytest.mark.parametrize("factor", [-1, 1.05])
def test_the_probe_notices_a_change_in_the_sign_or_scale_of_any_signal(factor):
    each_step = [probe_signals(step) for step in probe.STEPS]

    def noticed(signals, name):
        original = signals[name]
        signals[name] = factor * original
        found = mismatch(signals)
        signals[name] = original
        return found > TOLERANCE

    names = STORED["names"].tolist()
    assert [
        name for name in names if not any(noticed(each, name) for each in each_step if name in each)
    ] == []


@pytest.mark.parametrize("term", TERMS)
def test_the_probe_notices_a_change_in_any_seasonal_term(term):
    signals = probe_signals("week")
    original, factors = signals.seasonal, np.float32([1.05 if each == term else 1 for each in TERMS])
    signals.seasonal = lambda ahead: original(ahead) * factors[:, None, None, None]
    assert mismatch(signals) > TOLERANCE


def test_the_provenance_describes_these_weights_and_the_listed_sources():
    provenance = json.loads(STORED["provenance"].item())
    layers = [f"{step} {name}" for step in probe.STEPS for name in ("first", "second", "last")]
    assert provenance["weights"] == {name: hashlib.sha256(STORED[name]).hexdigest() for name in layers}
    assert provenance["sources"] == [source._asdict() for source in sources.SOURCES.values()]


def test_missing_and_altered_sources_are_named_with_where_to_get_them(tmp_path):
    (tmp_path / "upstream").mkdir()
    (tmp_path / "upstream/ilinet_hhs.csv").write_bytes(b"")
    with pytest.raises(SystemExit) as refusal:
        sources.check(tmp_path)
    said = str(refusal.value)
    assert f"ilinet_hhs.csv has the SHA-256 {hashlib.sha256().hexdigest()}, not a754ea39" in said
    assert "National_extract_V1_3.zip is missing.\n  Download it from https://github.com/OpenDengue/" in said


def test_the_published_files_give_the_routine_suites_series_without_the_scored_years(shared_data):
    sources.check(shared_data)
    assert sources.LONG_SERIES.keys() == held_out.trained_on(shared_data)
    tasks = pd.read_csv(shared_data / "routine/reference.csv.gz", parse_dates=["origin"])
    for name, step, _, values in sources.read_long_series(shared_data):
        suite = pd.read_csv(shared_data / f"routine/{name}.csv.gz", parse_dates=["date"])
        wide = suite.pivot(index="date", columns="region", values="value").astype(float)
        wide = wide.asfreq("7D" if step == "week" else "MS")
        origins = tasks.origin[tasks.file == name]
        last = origins.max() + pd.Timedelta(days=92 if step == "week" else 366)
        wide[(wide.index > origins.min()) & (wide.index <= last)] = np.nan
        np.testing.assert_array_equal(values, wide.to_numpy().T, err_msg=name)


def test_weights_that_score_a_round_were_trained_without_its_season(shared_data):
    for hub in ("flusight", "us-covid"):
        tasks = pd.read_csv(
            shared_data / f"hubs/{hub}/reference.csv.gz", parse_dates=["origin", "target_date"]
        )
        for origin, last in tasks.groupby("origin").target_date.max().items():
            path = held_out.weights_without(origin.date())
            first_left_out, last_left_out = held_out.SEASONS[path.stem.removeprefix("without_")]
            assert path.is_file()
            assert pd.Timestamp(first_left_out) <= origin < last <= pd.Timestamp(last_left_out)
    span = held_out.SEASONS["2023-24"]
    for _, dates, values in sources.read_us_series(shared_data, span):
        inside = [span[0] <= day.isoformat() <= span[1] for day in dates]
        assert any(inside) and np.isnan(values[:, inside]).all()
