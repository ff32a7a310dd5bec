"""How an option is declared: as a key of a TypedDict, whose type is `Annotated` with an `Option`.

The function's signature and docstring, the flag, the check of a settings file and the app's label are all
made from that declaration. Nothing in this package imports NumPy or pandas, so that `--help` stays quick;
their types are written as strings.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache
from os import PathLike
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Literal,
    TypeAlias,
    TypedDict,
    Union,
    get_args,
    get_origin,
)

if TYPE_CHECKING:
    import pandas as pd
    from narwhals.typing import IntoFrame

Names: TypeAlias = str | Sequence[str]
FilePath: TypeAlias = str | PathLike[str]
Day: TypeAlias = str | date
#: Such as "28d" or "4w", or a number of steps.
Length: TypeAlias = str | int | timedelta
#: A path, "example:NAME", or a pandas, polars or Arrow table.
Table: TypeAlias = Union[FilePath, "IntoFrame", "pd.Series"]


#: The sections of `--help`, in the order shown.
SECTIONS = (
    COMMON := "Common options",
    BULLETIN := "The weekly bulletin",
    INTERVENTION := "More about the intervention",
    BEFORE_COUNTS := "Before there are counts",
    OUTCOMES := "Outcomes",
    COST := "Health against cost",
    MORE := "More options",
    FITTING := "Fitting a compartmental model",
    READING := "Reading the file",
    REPAIRS := "Late reports, holidays and repairs",
    HUBS := "Forecast hubs",
    RUNNING := "Running",
    EVERY := "Every command",
)


@dataclass(frozen=True)
class Option:
    """What is known about one option, apart from its name.

    Attributes:
        section: its section of `--help`.
        help: what it means, in words that suit both a flag and an argument.
        python: a further sentence, for the function's docstring alone.
        default: its value when it is left out.
        label: the label of its control, if the app has one.
        titles: what that control calls each of the option's fixed words.
        flag_type: what the command line parses it as, where that does not follow from `annotation`.
        annotation: its Python type, which `declared` fills in.
        required: whether it must be given, which `declared` fills in.
    """

    section: str
    help: str
    python: str = ""
    default: Any = None
    label: str = ""
    titles: Mapping[str, str] = field(default_factory=dict)
    flag_type: Any = None
    annotation: Any = None
    required: bool = False

    @property
    def python_help(self) -> str:
        """Its entry in the function's docstring."""
        forms = {get_origin(each) for each in alternatives(self.annotation)}
        sentences = [
            self.help,
            f"It is one of: {', '.join(self.choices)}." * bool(self.choices),
            "A list gives several." * bool(forms & {Sequence, Iterable} and not self.flag_type),
            "A mapping will also do." * (Mapping in forms and not self.python),
            self.python,
        ]
        return " ".join(filter(None, sentences))

    @property
    def may_be_file(self) -> bool:
        """Whether its value can be the path of a file or folder that is read."""
        return PathLike[str] in alternatives(self.annotation)

    @property
    def choices(self) -> tuple[str, ...]:
        """The fixed words that it takes, if any."""
        literals = [each for each in alternatives(self.annotation) if get_origin(each) is Literal]
        return tuple(word for each in literals for word in get_args(each))


class CommonOptions(TypedDict, total=False):
    """The option that every function takes."""

    lang: Annotated[str | None, Option(EVERY, "en or zh. The default follows the locale.")]


@cache
def declared(options: type) -> dict[str, Option]:
    """Return the options of a TypedDict, by name."""
    found = {}
    for name, hint in options.__annotations__.items():
        required = name in vars(options)["__required_keys__"]
        annotation, option = get_args(get_args(hint)[0] if required else hint)
        found[name] = replace(option, annotation=annotation, required=required)
    return found


def only(given: Mapping[str, Any], options: type) -> dict[str, Any]:
    """Return those of the `given` values that the TypedDict `options` declares, without any None."""
    return {name: value for name, value in given.items() if name in declared(options) and value is not None}


def alternatives(annotation: Any) -> Iterator[Any]:
    """Yield the members of a union other than None, or else the type itself."""
    if get_origin(annotation) in (Union, UnionType):
        yield from (each for each in get_args(annotation) if each is not NoneType)
    else:
        yield annotation
