"""Check the options that give a disease's generation interval."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from curvecast.api.arguments.delay import (
    NARROWEST,
    is_path,
    numbers_in,
    saved_delay,
    stated_delay,
    wrong_kind,
)
from curvecast.core.arrays import Floats
from curvecast.core.delay import Delay
from curvecast.core.errors import CurvecastError, bad_input
from curvecast.core.text.formats import number
from curvecast.core.text.messages import Text, msg, option_name, sentences
from curvecast.data.disease_names import disease_in
from curvecast.data.intervals.reader import Interval, listed_interval, read_interval
from curvecast.data.source import Source
from curvecast.nowcasting.diseases import Disease, find_disease
from curvecast.nowcasting.timings import LONGEST, SHORTEST, Timings

_OPTION = option_name("generation_interval")


def checked_timings(given: Mapping[str, Any]) -> Timings:
    """Return the timings asked for. An interval replaces the disease's own, but not its latent period."""
    disease, interval = given.get("disease"), given.get("generation_interval")
    timings = Timings() if disease is None else find_disease(disease).timings
    if interval is None:
        return timings
    own = _interval(interval)
    return replace(own, published_latent=timings.published_latent)


def disease_of(target: str) -> Disease | None:
    """Return the disease that a file's measure names, if it has published timings.

    COVID-19 is not taken from a name, as its timings depend on the variant.
    """
    named = disease_in(target)
    with suppress(CurvecastError):
        return None if named == "covid" else find_disease(named)
    return None


def timings_for(source: Source, given: Mapping[str, Any]) -> Timings:
    """Return the timings asked for, or else those of the disease that the file names."""
    named = disease_of(source.target)
    return checked_timings({**given, "disease": given.get("disease") or (named and named.name)})


def _interval(value: Any) -> Timings:
    if saved := saved_delay(value):
        # The doubt travels with the interval, so that every report that describes the interval shows it.
        doubts = (note.text for note in wrong_kind(value, "generation"))
        return _plausible(_from_delay(replace(saved, origin=sentences(saved.origin, *doubts))))
    if is_path(value):
        if not Path(value).expanduser().is_file():
            raise _refusal(value)
        return _as_timings(read_interval(value))
    if isinstance(value, pd.Series) and not isinstance(value.index, pd.RangeIndex):
        value = pd.DataFrame({"day": value.index, value.name or "probability": value.to_numpy()})
    if isinstance(value, pd.DataFrame):
        return _as_timings(read_interval(value))
    if hasattr(value, "cdf"):
        return _as_timings(
            Interval(
                msg("That is the distribution that {--generation-interval} gave."),
                probabilities=_by_day(value),
            )
        )
    if len(parts := numbers_in(value)) > 2:
        try:
            probabilities = np.array(parts, dtype=float)
        except (TypeError, ValueError):
            raise _refusal(value) from None
        return _as_timings(listed_interval(probabilities, _OPTION))
    stated = stated_delay(parts, SHORTEST, LONGEST, msg("That is as {--generation-interval} gave it."))
    if stated is None:
        raise _refusal(value)
    return _from_delay(stated)


def _from_delay(delay: Delay) -> Timings:
    return Timings(**{each.name: getattr(delay, each.name) for each in fields(Delay)})


def _by_day(distribution: Any) -> Floats:
    """Return the probabilities of 1, 2, ... days. An interval of under a day counts as one day.

    Each value is shared between the whole days on either side of it, which keeps the mean.
    """
    days = np.arange(1, 20 * LONGEST)[:, None] + np.linspace(0.01, 0.99, 50)
    try:
        cumulative, negative = np.mean(distribution.cdf(days), axis=1), distribution.cdf(-1e-9)
    except TypeError:
        cumulative, negative = np.zeros(1), 0
    if not (negative <= 0.01 and cumulative[-1] >= 0.999):
        raise bad_input(
            "{--generation-interval} needs a distribution of days from 0 up, with its parameters, such as "
            "scipy.stats.gamma(4, scale=1.5)."
        )
    return np.diff(cumulative[: np.searchsorted(cumulative, 0.9999) + 1], prepend=0)


def _as_timings(interval: Interval) -> Timings:
    if interval.mean_and_sd is None:
        return _plausible(replace(Timings.tabulated(interval.probabilities), origin=interval.description))
    mean, sd = interval.mean_and_sd
    _check_size(mean, sd, interval.description)
    return Timings(mean, max(sd, NARROWEST), 0.0, origin=interval.description)


def _plausible(timings: Timings) -> Timings:
    _check_size(timings.mean, timings.sd, timings.origin)
    return timings


def _check_size(mean: float, sd: float, origin: Text) -> None:
    if not (SHORTEST <= mean <= LONGEST and 0 <= sd <= LONGEST):
        problem = msg(
            "That gives a mean of {mean} days and a standard deviation of {sd}. The mean must be from "
            "{least} to {most} days, and the standard deviation from 0 to {most}.",
            mean=number(mean),
            sd=number(sd),
            least=SHORTEST,
            most=LONGEST,
        )
        raise CurvecastError(sentences(origin, problem))


def _refusal(value: object) -> CurvecastError:
    return bad_input(
        "{--generation-interval} is “{value}”; give a mean of from {least} to {most} days, MEAN,SD, "
        "LOW:HIGH,SD for an uncertain mean, or a file of daily probabilities.",
        value=value,
        least=SHORTEST,
        most=LONGEST,
    )
