"""The commands. Each calls the public function of its name, whose declared options are its flags."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict

import curvecast
from curvecast.api.options import forecasting, looking_back, modelling, natural_history
from curvecast.api.options.declaration import COMMON, MORE, Option, declared
from curvecast.api.options.reading import ReadingOptions
from curvecast.cli.app import AppOptions, serve
from curvecast.cli.flags import positional, with_flags
from curvecast.cli.terminal import complain, deliver, show, warn
from curvecast.core.notes import WHAT_WAS_READ
from curvecast.core.text.i18n import language

_COUNTS = positional("file", str, "A file of counts, - for standard input, or example:NAME.")
_COUNTS_OR_SETTINGS = positional(
    "file", str, "A file of counts, - for standard input or example:NAME; or use --settings.", required=False
)
_WHAT_IF = "A file of counts to fit first, example:NAME, a saved fit.json, or a model's name or file."


class _Saving(TypedDict, total=False):
    """The flags that say where a result goes, which in Python is up to the caller."""

    out: Annotated[Path, Option(COMMON, "The folder for the report and tables.", flag_type=Path)]
    charts: Annotated[Literal["png", "svg"] | None, Option(MORE, "Also save each chart as a picture.")]


class _InspectOptions(ReadingOptions, total=False):
    csv: Annotated[bool, Option(COMMON, "Print the series to be modelled, as CSV.", default=False)]


def _report(
    name: str, *source: object, out: Path | None = None, charts: str | None = None, **typed: Any
) -> None:
    from curvecast.report.drawing.script import prepare_chart_script

    prepare_chart_script()
    result = getattr(curvecast, name)(*source, **typed)
    with language(result._language):
        deliver(result, out or Path(f"curvecast-{name}"), charts)


def _computed(
    name: str, *source: object, out: Path | None = None, charts: str | None = None, **typed: Any
) -> Any:
    """Return the result of a command that prints its answer, and saves it only if asked."""
    result = getattr(curvecast, name)(*source, **typed)
    if out or charts:
        result.save(out or Path(f"curvecast-{name}"), charts=charts)
    return result


def _inspect(name: str, *source: object, csv: bool = False, **typed: Any) -> None:
    from curvecast.report.formats.csv import csv_text

    result = _computed(name, *source, **typed)
    if csv:
        show(csv_text(result.series), end="")
        complain(next(str(note.text) for note in result.notes if note.code == WHAT_WAS_READ))
        warn(result.notes)
    else:
        show(result)


def _simulate(name: str, *source: object, **typed: Any) -> None:
    from curvecast.report.formats.csv import csv_text

    result = _computed(name, *source, **typed)
    show(csv_text(result.table), end="")
    if typed.get("runs", 1) > 1:
        complain(str(result))
    warn(result.notes)


def _diseases(_: str, disease: str | None = None) -> None:
    from curvecast.api.commands.diseases import diseases_text

    show(diseases_text(disease))


def _models(_: str, model: str | None = None) -> None:
    from curvecast.api.commands.models import catalogue_text, model_text

    print(catalogue_text() if model is None else model_text(model).rstrip("\n"))


@dataclass(frozen=True)
class Command:
    """A command's help, source and options. `run` is given the command's name and what was typed."""

    summary: str
    example: str
    source: inspect.Parameter | None
    options: type | None
    run: Callable[..., None] = _report

    def as_function(self, name: str, *, flags: bool = True) -> Callable[..., None]:
        """Return the function from which Cyclopts makes the command `name`.

        Its `flags` are slow to make, and a command that is only listed needs none.
        """

        def function(*source: object, **typed: Any) -> None:
            self.run(name, *source, **typed)

        function.__doc__ = f"{self.summary}\n\nFor example:\n\n  curvecast {name} {self.example}"
        if not flags:
            return function
        options = dict(declared(self.options)) if self.options else {}
        if name in curvecast.__all__:
            options |= declared(_Saving)
        if self.run is _report:
            options["out"] = replace(options["out"], default=Path(f"curvecast-{name}"))
        return with_flags(function, self.source, options)


#: The commands by name, under the headings that `--help` gives them.
BY_TASK: Mapping[str, Mapping[str, Command]] = {
    "Start here": {
        "bulletin": Command(
            "Say what is unusual now, for every disease in every region.",
            "example:us_influenza --until 2024-12-14 --format docx",
            _COUNTS_OR_SETTINGS,
            forecasting.BulletinOptions,
        ),
        "forecast": Command(
            "Say where the counts are going, and how far to trust that.",
            "example:us_influenza --until 2024-12-14 --disease influenza",
            _COUNTS_OR_SETTINGS,
            forecasting.ForecastOptions,
        ),
        "inspect": Command(
            "Say how a file was understood, and what was repaired.",
            "example:wuhan_2020 --target active",
            _COUNTS,
            _InspectOptions,
            _inspect,
        ),
        "app": Command(
            "Open curvecast in a web browser, on this computer only.",
            "--port 8600",
            None,
            AppOptions,
            lambda _, **typed: serve(**typed),
        ),
    },
    "The present, and past forecasts": {
        "nowcast": Command(
            "Say what the newest counts will show once late reports are in.",
            "cases.csv --window 7",
            _COUNTS,
            forecasting.NowcastOptions,
        ),
        "rt": Command(
            "Give Rt, the growth rate and the doubling time for every date and region.",
            "example:shanghai_2022 --until 2022-04-24 --disease omicron",
            _COUNTS,
            forecasting.RtOptions,
        ),
        "diseases": Command(
            "List the timings that --disease supplies, with their sources.",
            "measles",
            positional("name", str, "One disease, by its English or Chinese name.", required=False),
            None,
            _diseases,
        ),
        "backtest": Command(
            "Forecast from past dates, and score the forecasts against what happened.",
            "example:shanghai_2022 --step week --horizon 2w",
            _COUNTS,
            forecasting.BacktestOptions,
        ),
    },
    "How long, and how severe": {
        "delay": Command(
            "Estimate an incubation period, a serial interval, a stay or the time to death.",
            "cases.csv --between exposed_from:exposed_to,onset",
            positional("file", str, "A line list, which has a row for each case, or - for standard input."),
            natural_history.DelayOptions,
        ),
        "severity": Command(
            "Give the case fatality ratio, allowing for deaths that are still to come.",
            "example:wuhan_2020 --until 2020-02-24 --delay 10,7",
            positional("file", str, "Counts of cases and deaths, a line list, - or example:NAME."),
            natural_history.SeverityOptions,
        ),
    },
    "Models, and what if": {
        "fit": Command(
            "Estimate a model's parameters, with intervals and diagnostics.",
            "example:boarding_school_1978 --model sir --population 763",
            _COUNTS,
            modelling.FitOptions,
        ),
        "models": Command(
            "List the models, or print one's file.",
            "seir > mine.toml",
            positional("name", str, "A model whose file to print, to start your own from.", required=False),
            None,
            _models,
        ),
        "simulate": Command(
            "Run a model, and print its course as CSV.",
            "sir --days 100 --set beta=0.4",
            positional("model", str, "A compartmental model that `curvecast models` lists, or a model file."),
            modelling.SimulateOptions,
            _simulate,
        ),
        "scenarios": Command(
            "Compare what acting sooner, later, longer or harder would change.",
            "seir --start 30 --start 44 --length 6w --strength 60%",
            positional(
                "source", str, f"{_WHAT_IF} With no counts yet, give --disease instead.", required=False
            ),
            modelling.ScenariosOptions,
        ),
        "sensitivity": Command(
            "Find which of a model's numbers an outcome depends on most.",
            "seir-quarantine --outcome deaths",
            positional("source", str, _WHAT_IF),
            modelling.SensitivityOptions,
        ),
    },
    "Looking back": {
        "compare": Command(
            "Put regions side by side: weekly cases and deaths, growth, waves and a map.",
            "example:us_influenza --since 2024-10-01",
            positional("files", list[str], "Files of counts, each with other measures or regions."),
            looking_back.CompareOptions,
        ),
        "excess": Command(
            "Compare deaths from all causes with those expected from earlier years.",
            "example:crude_death_rates --baseline 2012:2019",
            _COUNTS,
            looking_back.ExcessOptions,
        ),
        "index": Command(
            "Combine economic or other indicators into one index, with CRITIC weights.",
            "example:us_economy_monthly --lower unemployment_pct \\\n    --near cpi_mom_index=100",
            positional("files", list[str], "Files of indicators by date, or example:NAME."),
            looking_back.IndexOptions,
        ),
        "reproduce": Command(
            "Rerun the five papers' analyses, and set each printed value beside ours.",
            "bao",
            positional(
                "paper",
                str,
                "tian, sai, qu, shi or bao, or one study. The default is all of them.",
                required=False,
            ),
            looking_back.ReproduceOptions,
        ),
    },
}
COMMANDS = {name: command for commands in BY_TASK.values() for name, command in commands.items()}
