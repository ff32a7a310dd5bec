from datetime import date

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import least_squares

from curvecast import CurvecastError, Model
from curvecast.engine.solver import Solver
from curvecast.inference.compartmental.pipeline import fit_model
from curvecast.inference.compartmental.results.summary import summarise
from curvecast.inference.compartmental.setup.settings import FitSettings
from curvecast.models.catalogue import load_model
from curvecast.models.edits import with_values
from curvecast.models.library import NAMES

WUHAN_TOTALS = [45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515]


def fitted(model, series, measures=None, draws=100, **settings):
    rng = np.random.default_rng(0)
    return fit_model(model, series, FitSettings(**settings), rng, measures=measures, draws=draws)


def estimates(fit):
    return {each.name: each for each in (*fit.estimates, *fit.derived)}


def values(fit, *names):
    return [estimates(fit)[name].value for name in names]


def warnings(fit):
    return {note.code: str(note.text) for note in fit.notes if note.kind == "warning"}


def noisy(expected, size=50, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.gamma(size, expected / size)).astype(float)


def assert_recovered(fit, name, truth, largest_error):
    """The estimate is within four of its own standard errors, which are under this share of the truth."""
    found = estimates(fit)[name]
    error = (found.high - found.low) / (2 * 1.645)
    assert error < largest_error * truth, name
    assert found.value == pytest.approx(truth, abs=4 * error), name


@pytest.mark.thorough
def test_ninety_percent_intervals_cover_the_truth_over_200_outbreaks(own_sir, sir_by_scipy, counts):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):
        truth = rng.uniform([0.25, 0.07, 5], [0.5, 0.15, 50])
        cases = rng.poisson(rng.gamma(20, sir_by_scipy(*truth, 60)[0] / 20))
        fit = fit_model(own_sir, counts(cases), FitSettings(), rng, draws=200)
        covered.append(
            [each.low <= true <= each.high for each, true in zip(fit.estimates, truth, strict=True)]
        )
    shares = np.mean(covered, axis=0)
    print("coverage of beta, gamma and the seed:", shares)
    # Over 2,000 outbreaks the coverage is 88%. A share of 200 has a binomial error.
    assert shares == pytest.approx(0.88, abs=4 * np.sqrt(0.88 * 0.12 / 200))


@pytest.mark.parametrize("observation", ["negative-binomial", "poisson", "least-squares"])
def test_exact_counts_give_back_their_parameters(observation, own_sir, sir_by_scipy, counts):
    fit = fitted(own_sir, counts(sir_by_scipy(0.3, 0.1, 20, 90)[0]), observation=observation)
    assert values(fit, "beta", "gamma", "I", "R0") == pytest.approx([0.3, 0.1, 20, 3], rel=3e-3)
    assert not fit.change.size
    assert not {"poor-fit", "undetermined", "bound-reached", "not-converged"} & set(warnings(fit))


def test_least_squares_finds_scipys_optimum(own_sir, sir_by_scipy, counts):
    cases = sir_by_scipy(0.3, 0.1, 20, 80)[0] + np.random.default_rng(0).uniform(0, 20, 80)
    peer = least_squares(lambda x: sir_by_scipy(*x, 80)[0] - cases, [0.3, 0.1, 20], x_scale=[1, 1, 100])
    fit = fitted(own_sir, counts(cases), observation="least-squares")
    assert values(fit, "beta", "gamma", "I") == pytest.approx(peer.x, rel=1e-3)


def test_weekly_counts_with_a_gap(own_sir, sir_by_scipy, counts):
    weeks = sir_by_scipy(0.3, 0.1, 20, 91)[0].reshape(13, 7).sum(axis=1)
    weeks[4] = np.nan
    fit = fitted(own_sir, counts(weeks, step="week"))
    assert values(fit, "beta", "gamma", "I") == pytest.approx([0.3, 0.1, 20], rel=5e-3)


def test_a_weekly_rhythm_is_not_taken_for_noise(own_sir, sir_by_scipy, counts):
    cases = counts(
        noisy(sir_by_scipy(0.3, 0.1, 20, 84)[0] * np.resize([1.2, 0.6, 0.5, 1, 1.3, 1.2, 1.2], 84), 400)
    )
    aware, blind = fitted(own_sir, cases), fitted(own_sir, cases, weekdays=False)
    assert aware.best.spreads[0, 0] < 0.1 < 0.25 < blind.best.spreads[0, 0]
    assert_recovered(aware, "beta", 0.3, largest_error=0.05)


def test_a_second_output_determines_what_one_cannot(own_sir, sir_by_scipy, counts):
    new, active = sir_by_scipy(0.3, 0.1, 20, 20)
    measures = {"ill": counts(noisy(active, 400, seed=1), "ill", kind="active")}
    fit = fitted(own_sir, counts(noisy(new, 400)), measures, outputs={"ill": "active"})
    assert estimates(fit)["gamma"].determined
    assert_recovered(fit, "gamma", 0.1, largest_error=0.25)


@pytest.mark.parametrize("kind", ["new", "active"])
@pytest.mark.parametrize("from_day_zero", [True, False])
def test_a_fixed_seed_is_lined_up_with_or_without_a_row_for_day_zero(
    kind, from_day_zero, sir_by_scipy, counts
):
    model = Model(based_on="sir", initial={"I": 20})
    new, active = sir_by_scipy(0.3, 0.1, 20, 70)
    rows = np.append(0, new) if kind == "new" else np.append(20, active)
    fit = fitted(model, counts(rows if from_day_zero else rows[1:], kind=kind))
    assert values(fit, "beta") == pytest.approx([0.3], rel=1e-3)


@pytest.mark.parametrize("from_day_zero", [True, False])
def test_a_running_total_may_start_with_the_initial_cases(from_day_zero, sir_by_scipy, counts):
    new = sir_by_scipy(0.42, 0.1, 20, 60)[0]
    series = counts(np.append(20, new) if from_day_zero else new, kind="cumulative")
    summary = summarise(fitted(Model(based_on="sir", initial={"I": 20}), series))
    assert values(summary, "beta") == pytest.approx([0.42], rel=1e-3)
    to_come = sir_by_scipy(0.42, 0.1, 20, 200)[0][60:].sum()
    assert summary.landmarks.final_size.value == pytest.approx(series.totals[-1] + to_come, abs=3)


def test_r0_is_not_called_determined_while_it_rests_on_the_catalogues_rates(sir_by_scipy, counts):
    # So many are infected that chance in transmission does not matter.
    series = counts(noisy(sir_by_scipy(0.3, 0.1, 2000, 20, people=10_000_000)[0]), population=10_000_000)
    borrowed, chosen = (fitted(load_model("sir"), series, fixed=held) for held in ({}, {"gamma": 0.1}))
    assert [estimates(borrowed)[name].determined for name in ("R0", "Rt", "growth_rate")] == [0, 0, 1]
    assert "undetermined" not in warnings(borrowed)
    assert estimates(chosen)["R0"].determined


@pytest.mark.parametrize(("susceptible", "people"), [("N - I", 50_000), (99_980, 100_000)])
def test_a_population_replaces_a_users_own_if_the_initial_state_follows_it(susceptible, people, counts):
    model = Model(based_on="sir", initial={"S": susceptible})
    series = counts([5, 6, 8, 9, 12], population=50_000)
    fit = fitted(model, series)
    assert fit.assumed["N"] == people
    assert "model-population" in warnings(fit)
    assert fitted(model, series, fixed={"N": 100_000}).assumed["N"] == 100_000


def test_early_growth_determines_only_the_growth_rate(own_sir, sir_by_scipy, counts):
    fit = fitted(own_sir, counts(noisy(sir_by_scipy(0.3, 0.1, 20, 20)[0])), draws=400)
    found = estimates(fit)
    assert "only the growth rate" in warnings(fit)["undetermined"]
    assert not any(found[name].determined for name in ("beta", "gamma", "R0"))
    assert found["R0"].low < 1.7 < 5 < found["R0"].high
    assert_recovered(fit, "growth_rate", 0.2, largest_error=0.08)
    size = summarise(fit).landmarks.final_size
    assert size.high > 1.4 * size.low


def test_a_huge_population_converges_with_its_seed_estimated(counts):
    series = counts(np.diff(WUHAN_TOTALS), kind="cumulative", opening=45, population=1.4e9)
    fit = fitted(load_model("sir"), series)
    assert not {"not-converged", "poor-fit", "bound-reached"} & set(warnings(fit))
    assert 0.3 < estimates(fit)["growth_rate"].value < 0.45
    assert 20 < estimates(fit)["I"].value < 100
    assert "before-peak" in {note.code for note in summarise(fit).notes}

    capped = fitted(load_model("sir"), series, free={"beta": (0.05, 0.25)})
    assert "beta reached its bound of 0.25" in warnings(capped)["bound-reached"]
    assert (estimates(capped)["beta"].high, estimates(capped)["beta"].determined) == (0.25, False)


@pytest.mark.parametrize("name", NAMES)
def test_every_model_fits_a_few_small_counts_with_finite_results(name, counts):
    summary = summarise(fitted(load_model(name), counts([0, 0, 1, 3, 8, 20]), draws=40))
    assert np.isfinite([[each.value, each.low, each.high] for each in summary.estimates]).all()
    assert np.isfinite([summary.traces[0].best, summary.traces[0].low, summary.traces[0].high]).all()
    assert summary.goodness.r_squared > 0.8
    assert "no-population" in warnings(summary)


def test_trial_points_that_cannot_be_run_are_passed_over(sir_by_scipy, counts):
    flows = {"infection": {"from": "S", "to": "I", "rate": "sqrt(beta - 0.6) * S * I / N"}}
    model = Model(based_on="sir", parameters={"beta": {"value": 0.1, "fit": [0.01, 2]}}, flows=flows)
    fit = fitted(model, counts(sir_by_scipy(0.3, 0.1, 20, 60)[0]))
    assert values(fit, "beta") == pytest.approx([0.69], rel=1e-3)


def test_a_catalogue_model_leaves_its_papers_outbreak_behind(counts):
    fit = fitted(load_model("seir-r"), counts([3, 4, 6, 5, 9, 12, 14], population=5000))
    assert fit.assumed["N"] == 5000
    assert "R" not in fit.assumed
    assert max(values(fit, "E", "I")) < 100


def test_a_wave_that_a_fitted_population_turns_is_flagged(sir_by_scipy, counts):
    summary = summarise(fitted(load_model("sir"), counts(sir_by_scipy(0.3, 0.1, 20, 90)[0])))
    assert values(summary, "N", "beta") == pytest.approx([100_000, 0.3], rel=5e-3)
    assert "ran-out" in warnings(summary)


def test_a_model_with_nothing_free_is_compared_as_it_stands(sir_by_scipy, counts):
    model = Model(based_on="sir", parameters={"beta": 0.3}, initial={"I": 20})
    summary = summarise(fitted(model, counts(noisy(sir_by_scipy(0.3, 0.1, 20, 70)[0]))))
    assert summary.estimates == ()
    assert summary.goodness.r_squared > 0.9
    assert set(warnings(summary)) == {"nothing-fitted"}


def test_a_users_model_is_fitted_as_written_and_its_misfit_is_flagged(sir_by_scipy, counts):
    series = counts(
        noisy(sir_by_scipy(np.where(np.arange(70) < 30, 0.3, 0.05), 0.1, 20, 70)[0]), population=9e6
    )
    own = fitted(Model(based_on="sir"), series)
    assert own.change.size == 0
    assert "poor-fit" in warnings(own)

    catalogued = fitted(load_model("sir"), series)
    assert "change smoothly" in " ".join(map(str, catalogued.assumptions))
    assert summarise(catalogued).goodness.r_squared > 0.7


@pytest.mark.parametrize("given", [True, False])
def test_stages_are_fitted_on_dates_given_or_found(given, sir_by_scipy, counts):
    beta = np.select([np.arange(90) < 25, np.arange(90) < 55], [0.3, 0.06], 0.18)
    settings = {"stages": (date(2021, 1, 25), date(2021, 2, 24))} if given else {"transmission": "stages"}
    fit = fitted(Model(based_on="sir"), counts(noisy(sir_by_scipy(beta, 0.1, 20, 90)[0])), **settings)
    assert fit.change.stages == (25, 55)
    for name, truth in {"beta": 0.3, "beta@2021-01-25": 0.06, "beta@2021-02-24": 0.18}.items():
        assert_recovered(fit, name, truth, largest_error=0.05)


def test_no_stage_is_found_where_there_is_none(sir_by_scipy, counts):
    fit = fitted(
        Model(based_on="sir"), counts(noisy(sir_by_scipy(0.3, 0.1, 20, 70)[0])), transmission="stages"
    )
    assert fit.change.stages == ()


def test_another_parameter_may_vary(own_sir, sir_by_scipy, counts):
    active = sir_by_scipy(0.3, np.where(np.arange(90) < 50, 0.1, 0.2), 20, 90)[1]
    fit = fitted(own_sir, counts(active, kind="active"), vary=("gamma",), stages=(date(2021, 2, 19),))
    assert values(fit, "beta", "gamma", "gamma@2021-02-19") == pytest.approx([0.3, 0.1, 0.2], rel=5e-3)


def test_a_prior_narrows_a_ridge(sir_by_scipy, counts):
    gamma = {"value": 0.3, "fit": [0.02, 1], "prior": "lognormal(0.1, 0.1)"}
    fit = fitted(
        Model(based_on="sir", parameters={"gamma": gamma}),
        counts(noisy(sir_by_scipy(0.3, 0.1, 20, 15)[0])),
        draws=600,
    )
    found = estimates(fit)["gamma"]
    assert (found.low, found.high) == pytest.approx(0.1 * np.exp([-0.1645, 0.1645]), rel=0.03)
    assert not found.determined


def test_a_covariate_is_used_only_up_to_the_last_count(sir_by_scipy, counts):
    model = Model(
        based_on="sir",
        parameters={"n": {"value": 0, "fit": [-3, 3]}},
        covariates={"x": [0]},
        flows={"infection": {"from": "S", "to": "I", "rate": "beta * exp(-n * x) * S * I / N"}},
    )
    attention = np.abs(np.sin(np.arange(80) / 9))
    series = counts(sir_by_scipy(0.4 * np.exp(-0.8 * attention[:60]), 0.1, 20, 60)[0])
    column = counts(attention, "search", start=date(2020, 12, 31))
    fit = fitted(model, series, covariates={"x": {"all": column}})
    assert values(fit, "beta", "n") == pytest.approx([0.4, 0.8], rel=5e-3)
    cut = fitted(model, series, covariates={"x": {"all": column.until(series.end)}})
    assert cut.model == fit.model


def test_groups_of_a_stratified_model_are_fitted_together(counts):
    strata = {"age": {"groups": ["young", "old"], "sizes": [3, 1], "contacts": [[8, 2], [6, 3]]}}
    model = Model(based_on="sir", strata=strata)
    truth = with_values(model, {"beta": 0.35, "beta[old]": 0.2})
    runs = Solver(truth, 80, ["new_cases[young]", "new_cases[old]"]).run()
    groups = [counts(runs[f"new_cases[{age}]"][0, 1:], region=age) for age in ("young", "old")]
    fit = fitted(model, groups, free={"beta[old]": None})
    assert values(fit, "beta", "beta[old]", "I") == pytest.approx([0.35, 0.2, 20], rel=5e-3)
    assert [trace.series.region for trace in summarise(fit).traces] == ["all", "young", "old"]


def test_descent_reaches_the_parameters_and_its_penalty_shrinks_them(sir_by_scipy, counts):
    model = Model(based_on="sir", initial={"I": 35})
    series = counts(sir_by_scipy(0.25, 0.1, 20, 70)[0])
    plain, shrunk = (fitted(model, series, method="descent", l2=l2) for l2 in (0, 0.1))
    assert values(plain, "beta", "I") == pytest.approx([0.25, 20], rel=5e-3)
    assert np.linalg.norm(shrunk.best.learned / [0.3, 35]) < 0.95 * np.linalg.norm(
        plain.best.learned / [0.3, 35]
    )
    losses = [loss for _, loss in plain.listings[0].rows]
    assert losses == sorted(losses, reverse=True)


def exact_posterior(cases, near):
    """Return weighted draws of beta, gamma and I, by importance sampling around the draws `near`.

    The solver, the likelihood and the priors are written here, apart from curvecast's.
    """
    logs = np.log(np.hstack([near.learned, near.spreads]))
    proposal = stats.multivariate_t(logs.mean(axis=0), 2 * np.cov(logs.T), 5, seed=np.random.default_rng(1))
    draws = np.exp(proposal.rvs(40_000))
    draws = draws[((draws > [0.05, 0.02, 1, 0.002]) & (draws < [2, 1, 1000, 3])).all(axis=1)]
    beta, gamma, seed, spread = draws.T

    def slope(state):
        infections = beta * state[0] * state[1] / 100_000
        return np.array([-infections, infections - gamma * state[1]])

    # On the log scale the three priors are flat. That of the spread is exponential, with a mean of 0.4.
    log_weights = np.log(spread) - spread / 0.4 - proposal.logpdf(np.log(draws))
    state = np.array([100_000 - seed, seed])
    for count in cases:
        a = slope(state)
        b = slope(state + a / 2)
        c = slope(state + b / 2)
        change = (a + 2 * b + 2 * c + slope(state + c)) / 6
        log_weights += stats.nbinom.logpmf(count, spread**-2, 1 / (1 + np.abs(change[0]) * spread**2))
        state += change
    weights = np.exp(log_weights - log_weights.max())
    return draws[:, :3], weights / weights.sum()


def shares_below_the_ends(cases, fit):
    """Return the posterior's share below each interval's low and high end, and its effective sample size."""
    draws, weights = exact_posterior(cases, fit.draws)
    ends = np.array([(each.low, each.high) for each in fit.estimates])
    return np.tensordot(weights, draws[..., None] < ends, 1), 1 / (weights @ weights)


AS_SIMULATED = {"weekdays": False, "transmission": "constant", "draws": 4000}


@pytest.mark.thorough
def test_mcmc_mixes_and_gives_the_exact_posterior(own_sir, sir_by_scipy, counts):
    cases = noisy(sir_by_scipy(0.3, 0.1, 20, 80)[0])
    fit = fitted(own_sir, counts(cases), method="mcmc", **AS_SIMULATED)
    _, r_hats, effective = zip(*fit.listings[0].rows, strict=True)
    assert max(r_hats) < 1.05 and min(effective) > 400
    shares, size = shares_below_the_ends(cases, fit)
    # The chains, the draws kept from them and the reference each add a binomial error to a share.
    error = np.sqrt(0.05 * 0.95 * (1 / min(effective) + 1 / len(fit.draws) + 1 / size))
    assert shares == pytest.approx(np.tile([0.05, 0.95], (3, 1)), abs=4 * error)


def test_the_refitted_draws_come_close_to_the_exact_posterior(own_sir, sir_by_scipy, counts):
    """Refits centre on the mode, and this posterior is skewed, so more draws would not make them exact."""
    example = np.random.Generator(np.random.PCG64(0))
    cases = noisy(sir_by_scipy(0.3, 0.1, 20, 80)[0], seed=example)
    fit = fitted(own_sir, counts(cases), **AS_SIMULATED)
    shares, size = shares_below_the_ends(cases, fit)
    # With 24,000 refits, the intervals hold 86% to 88% of the posterior. The rest is binomial error.
    error = np.sqrt(0.87 * 0.13 * (1 / len(fit.draws) + 1 / size))
    assert np.diff(shares) == pytest.approx(0.87, abs=0.015 + 4 * error)


@pytest.mark.parametrize(
    ("series", "settings", "message"),
    [
        ({"values": [3, np.nan, 5]}, {}, "at least 3 counts.*there are 2"),
        ({"step": "month"}, {}, "daily or weekly"),
        ({"population": 10}, {}, "more than the population of 10"),
        ({}, {"fixed": {"betta": 1}}, "Did you mean “beta”"),
        ({}, {"free": {"gama": None}}, "Did you mean “gamma”"),
        ({}, {"vary": ("gama",)}, "Did you mean “gamma”"),
        ({}, {"outputs": {"": "activ"}}, "Did you mean “active”"),
        ({}, {"outputs": {"dead": "active"}}, "not a column"),
        ({}, {"stages": (date(2022, 1, 1),)}, "outside the counts"),
        ({"population": 1e5}, {"fixed": {"beta": 0.3, "I": 2}, "method": "mcmc"}, "nothing to fit"),
        ({"kind": "cumulative"}, {"outputs": {"": "active"}}, "kind=.active"),
    ],
)
def test_what_cannot_be_fitted_is_explained(series, settings, message, counts):
    with pytest.raises(CurvecastError, match=message):
        fitted(load_model("sir"), counts(**{"values": [3, 5, 8, 13, 20], **series}), **settings)
