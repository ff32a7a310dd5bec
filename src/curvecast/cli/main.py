"""The `curvecast` command. Nothing heavy is imported until a command runs."""

import errno
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import cyclopts

from curvecast import __version__
from curvecast.api.options.declaration import EVERY, CommonOptions, declared
from curvecast.cli.commands import BY_TASK, COMMANDS
from curvecast.cli.flags import GROUPS
from curvecast.cli.terminal import abandon, complain, showing_progress, showing_warnings
from curvecast.core.errors import CurvecastError, bad_input, plain_lack_of_memory, suggest
from curvecast.core.text.i18n import language, sentences, tr
from curvecast.core.text.messages import as_flag, wording_options

_HELP = """Forecast an outbreak from its case counts, see how far to trust it, and ask what if.

For example:

  curvecast forecast example:shanghai_2022 --until 2022-04-24

`curvecast COMMAND --help` has each command's options, and an example.
"""
_ALLOCATIONS_A_COLLECTION = 50_000


def main() -> None:
    """Run the command line of this process, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe or a file would get the system's code page, which may have no Chinese.
            piped = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if piped else None, errors="backslashreplace")
    # The matrices here are small: more threads only cost start-up time, and change sums' last digits.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imports make many objects and almost no garbage, so the usual frequent collections only take time.
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    # Unwinding stops the workers and puts half-saved results back, as it does after Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = 130
    except BrokenPipeError:
        abandon(sys.stdout)
        code = 0
    gc.freeze()  # Python would otherwise search every object for garbage as it ends.
    sys.exit(code)


def run(arguments: Sequence[str]) -> int:
    """Run one command line; return 0, or 2 for bad input."""
    commands = cyclopts.App(
        name="curvecast",
        version=__version__,
        help=_HELP,
        help_format="plaintext",
        default_parameter=cyclopts.Parameter(negative=()),
        exit_on_error=False,
        print_error=False,
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for place, (task, named) in enumerate(BY_TASK.items()):
        group = cyclopts.Group(task, sort_key=place)
        for order, (name, command) in enumerate(named.items()):
            function = command.as_function(name, flags=name in arguments)
            commands.command(function, name=name, group=group, sort_key=order)
    commands["--help"].group = commands["--version"].group = GROUPS[EVERY]
    commands.meta.group_parameters = GROUPS[EVERY]

    @commands.meta.default
    def launch(
        *tokens: Annotated[str, cyclopts.Parameter(show=False, allow_leading_hyphen=True)],
        lang: Annotated[str | None, cyclopts.Parameter(help=declared(CommonOptions)["lang"].help)] = None,
    ) -> None:
        with language(lang), plain_lack_of_memory(), _written_out(), showing_progress(), showing_warnings():
            try:
                commands(tokens)
            except cyclopts.CycloptsError as error:
                raise CurvecastError(_usage(error)) from None

    try:
        with _written_out(), wording_options(as_flag):
            commands.meta(arguments)
    except cyclopts.CycloptsError as error:
        complain(_usage(error))
    except CurvecastError as error:
        complain(str(error))
    else:
        return 0
    return 2


@contextmanager
def _written_out() -> Iterator[None]:
    """Turn a failure to write standard output into an error for the user. Files report their own failures."""
    try:
        yield
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise
        abandon(sys.stdout)
        raise bad_input(
            "Cannot write the output ({reason}). Make room on the disk, or send it elsewhere.",
            reason=error.strerror,
        ) from None


def _usage(error: cyclopts.CycloptsError) -> str:
    """Say what is wrong with the command line in the user's language."""
    name = error.argument.name if error.argument else ""
    word = next(iter(error.unused_tokens or ()), "")
    match error:
        case cyclopts.UnknownCommandError():
            problem = sentences(
                tr("There is no command “{name}”.", name=word), suggest(word, COMMANDS, most=20)
            )
        case cyclopts.UnknownOptionError():
            word = error.token.keyword or error.token.value
            options = (name for argument in error.argument_collection for name in argument.names)
            problem = sentences(tr("There is no option {name}.", name=word), suggest(word, options))
        case cyclopts.MissingArgumentError():
            problem = tr("{name} needs a value.", name=name)
        case cyclopts.CoercionError(token=cyclopts.Token() as token):
            problem = tr("{name} cannot be “{value}”.", name=name, value=token.value)
        case cyclopts.UnusedCliTokensError():
            problem = tr("“{value}” was not expected. Put quotes around a name with spaces.", value=word)
        case _:
            problem = str(error)
    command = " ".join(["curvecast", *(error.command_chain or ())])
    return sentences(problem, tr("See “{command} --help”.", command=command))
