"""A fit's draws carry the doubt about a nowcast, and so does whatever is run from them."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curvecast
from curvecast import Model
from curvecast.inference.compartmental.methods.imputation import completed
from curvecast.inference.compartmental.pipeline import fit_model
from curvecast.inference.compartmental.setup.outputs import Comparison
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.inference.stochastic.pipeline import fit_particle_mcmc

line_list = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/nowcast_coverage.py"))["line_list"]
ARRIVALS = Model(
    compartments=["A"],
    start="2020-12-31",
    parameters={"rate": {"value": 50, "fit": [1, 1000]}},
    flows={"arrival": {"to": "A", "rate": "rate"}},
    outputs={"new_cases": "arrival"},
)


@pytest.mark.parametrize(
    ("fit", "method"), [(fit_model, "default"), (fit_model, "mcmc"), (fit_particle_mcmc, "default")]
)
@pytest.mark.thorough
def test_the_variance_is_that_of_complete_counts_plus_that_between_nowcasts(counts, fit, method):
    """A Poisson rate is the mean of 20 counts, of which the last 5 share one error. This is Rubin's rule."""
    rng, settings = np.random.default_rng(0), FitSettings(observation="poisson", method=method)
    last = (100 + 20 * rng.standard_normal((1000, 1)) * np.ones(5)).round()
    rates = fit(ARRIVALS, counts(np.full(20, 100.0)), settings, rng, nowcasts={"all": last}).draws.learned
    assert rates.mean() == pytest.approx(100, abs=1)
    assert rates.std() == pytest.approx(np.sqrt(100 / 20 + (20 * 5 / 20) ** 2), rel=0.1)


def test_a_nowcast_replaces_only_the_known_counts_of_its_own_series(counts):
    series = [counts([4, np.nan, 6]), counts([1, 1, 1], region="other"), counts([2, 2, 2], "deaths")]
    fitted = [Comparison(each, "new_cases", "sum", np.ones(7)) for each in series]
    found = completed(fitted, {"all": np.array([[0, 0, 0, 0], [9, 5, 7, 8.0]])}, 1)
    np.testing.assert_array_equal([each.series.values for each in found], [[5, np.nan, 8], [1] * 3, [2] * 3])


def test_scenarios_of_a_late_reported_outbreak_carry_the_nowcasts_doubt(tmp_path):
    cases, final = line_list(np.random.default_rng(8), 70, 150, "rising", "slow")
    asked = {"population": 1e9, "generation_interval": 5, "transmission": "smooth", "jobs": 1}
    asked["since"] = final.index[-28].date()
    late = curvecast.fit(cases, date_column="onset_date", **asked)
    median = late.tables["fitted"][["date", "observed"]].rename(columns={"observed": "new_cases"})
    taken = curvecast.fit(median, incomplete=0, **asked)
    late.save(tmp_path)

    def next_week(fit):
        result = curvecast.scenarios(fit, strength=0.5, horizon="7d", jobs=1)
        curves = result.tables["curves"].query("measure == 'reported' and scenario == 'No new measures'")
        return curves.set_index("date").loc[final.index[-1] + pd.Timedelta(days=7)], str(result)

    (wide, said), (narrow, unsaid) = next_week(tmp_path), next_week(taken)
    assert wide["low"] < 150 * np.exp(0.05 * 7) < wide["high"]
    assert np.log(wide["high"] / wide["low"]) > 1.25 * np.log(narrow["high"] / narrow["low"])
    assert "The ranges allow for the uncertainty of that" in said and "The ranges allow" not in unsaid


def test_counts_that_may_be_complete_are_taken_so_in_some_draws():
    means = 50 * 1.3 ** np.arange(12) * np.append(np.ones(11), 0.3)
    table = pd.DataFrame(
        {"date": pd.date_range("2024-03-02", periods=12, freq="7D"), "new_cases": means.round()}
    )
    result = curvecast.fit(table, population=1e9, transmission="smooth", jobs=1)
    growth = result.estimates.set_index("name").loc["growth_rate"]
    assert growth["low"] < 0 < growth["high"]
