"""An outbreak that has no counts yet: a case of a known disease arrives in a partly immune population."""

from dataclasses import dataclass

from curvecast.core.text.messages import Text, msg, msgid
from curvecast.nowcasting.timings import Timings


@dataclass(frozen=True)
class PublishedR0:
    """A published range of R0, with the message that says what kind of range it is, and its source.

    `allows_for_immunity` marks figures that were measured in partly immune populations, and not corrected.
    """

    low: float
    high: float
    kind: str
    source: str
    allows_for_immunity: bool = False

    @property
    def origin(self) -> Text:
        return msg("That is {kind}: {source}.", kind=msg(self.kind), source=self.source)


#: By the disease's name. For the others, estimates differ too much between settings to offer one.
PUBLISHED_R0 = {
    "measles": PublishedR0(
        12,
        18,
        msgid("the range usually cited, though estimates vary more widely"),
        "Guerra et al. 2017, Lancet Infect Dis 17:e420",
    ),
    "covid-19": PublishedR0(
        1.4, 3.9, msgid("the 95% interval for early Wuhan"), "Li et al. 2020, N Engl J Med 382:1199"
    ),
    "ebola": PublishedR0(
        1.71,
        2.02,
        msgid("the range across three West African countries in 2014"),
        "WHO Ebola Response Team 2014, N Engl J Med 371:1481",
    ),
    "influenza": PublishedR0(
        1.19,
        1.37,
        msgid("the interquartile range for seasonal epidemics, which allows for the usual immunity"),
        "Biggerstaff et al. 2014, BMC Infect Dis 14:480",
        allows_for_immunity=True,
    ),
}


@dataclass(frozen=True)
class Importation:
    """The assumptions behind a model of `cases` who arrive among `population` people, a share `immune`.

    disease: its title, or "" if none was named.
    r0: the ends of its range. The model holds the middle.
    published: where that range comes from, unless the user gave it.
    timings: None if the user set the model's rates instead.
    """

    disease: Text
    population: float
    immune: float
    cases: float
    r0: tuple[float, float]
    published: PublishedR0 | None
    timings: Timings | None
