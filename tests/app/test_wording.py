"""A message refers to an option, and is worded as a flag, an argument or a control where it is shown."""

import re

import pytest

import curvecast
from curvecast.api.options.declaration import declared
from curvecast.app.wording import as_control
from curvecast.cli.commands import COMMANDS
from curvecast.core.text.i18n import language, tr
from curvecast.core.text.messages import CATALOGUES, as_argument, as_flag, wording_options

ADVICE = "Dates are read day first: “{text}” is {date}. To change that, give {--date-order:mdy}."


def templates():
    """The English and Chinese of every message that is not the command line's own, nor retired."""
    paths = [path for path in (CATALOGUES / "zh").glob("*.po") if path.stem not in ("cli", "retired")]
    return [
        line for path in paths for line in path.read_text("utf-8").splitlines() if "settings.toml" not in line
    ]


def test_no_message_spells_out_a_flag():
    """A whole command to type is the same wherever it is shown."""
    lines = [re.sub("`curvecast [^`]+`", "", line) for line in templates()]
    assert [line for line in lines if re.search(r"(?<![{-])--[a-z]", line)] == []


def test_every_option_that_a_message_refers_to_exists():
    known = {name for each in COMMANDS.values() if each.options for name in declared(each.options)}
    named = {name.replace("-", "_") for line in templates() for name in re.findall(r"\{--([a-z0-9-]+)", line)}
    assert len(named) > 50
    assert named - known == {"charts"}


@pytest.mark.parametrize(
    ("wording", "code", "said"),
    [
        (as_flag, "en", "give --date-order mdy."),
        (as_argument, "en", 'give `date_order="mdy"`.'),
        (as_control, "en", "give “Order of dates: Month first”."),
        (as_control, "zh", "“年月日顺序：月在前”。"),
    ],
)
def test_a_choice_is_worded_for_its_place_and_users_text_is_left_alone(wording, code, said):
    with language(code), wording_options(wording):
        text = tr(ADVICE, text="{--year} --year", date="x")
    assert text.endswith(said)
    assert "“{--year} --year”" in text


def test_an_option_without_a_control_is_said_to_be_the_command_lines():
    with wording_options(as_control):
        assert tr("Use {--set}.") == "Use the command line's --set."


def test_one_error_reads_rightly_in_all_three_places(command):
    assert "--until is “soon”" in command("inspect", "example:wuhan_2020", "--until", "soon")[2]
    with pytest.raises(curvecast.CurvecastError, match="`until` is “soon”"):
        curvecast.inspect("example:wuhan_2020", until="soon")
    with wording_options(as_control), pytest.raises(curvecast.CurvecastError, match="“Last date to use” is"):
        curvecast.inspect("example:wuhan_2020", until="soon")
