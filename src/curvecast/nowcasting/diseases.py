"""Published timings of common diseases, each with its source and with what was assumed about it."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

import numpy as np

from curvecast.core.delay import SCORE_95, VARIATION
from curvecast.core.errors import CurvecastError, suggest
from curvecast.core.text.messages import msg, msgid, sentences
from curvecast.nowcasting.timings import Timings

Caveat = Literal["serial", "incubation", "shedding", "illness", "secondary", "derived", "range", "midpoint"]
#: The ways in which a published figure may fall short of the quantity that it is used for.
CAVEATS: dict[Caveat, str] = {
    "serial": msgid("approximated by the serial interval"),
    "incubation": msgid("approximated by the incubation period"),
    "shedding": msgid("approximated by the duration of shedding"),
    "illness": msgid("approximated by the duration of illness"),
    "secondary": msgid("from a secondary source"),
    "derived": msgid("derived from the source's figures"),
    "range": msgid("the range is assumed"),
    "midpoint": msgid("the middle of a range of usual values"),
}


@dataclass(frozen=True)
class PublishedDuration:
    """A typical number of `days`, with the `ends` of its 95% interval where there is one."""

    days: float
    ends: tuple[float, float] | None
    source: str
    caveats: tuple[Caveat, ...] = ()


@dataclass(frozen=True)
class Disease:
    """A disease's names, and its published generation interval, latent period and infectious period.

    `spread` is the generation interval's standard deviation. Without one, half the mean is assumed.
    `infectious` is how long a case can infect. Most infections come early in it, so models do not use it:
    their infectious stage is what the generation interval leaves after the latent period.
    """

    name: str
    title: str
    aliases: str
    generation: PublishedDuration
    spread: PublishedDuration | None
    latent: PublishedDuration
    infectious: PublishedDuration | None

    @property
    def timings(self) -> Timings:
        mean = self.generation.days
        low, high = self.generation.ends or (mean, mean)
        origin = msg(
            "That is for {disease}: {source}.", disease=msg(self.title), source=self.generation.source
        )
        sd = self.spread.days if self.spread else VARIATION * mean
        return Timings(mean, sd, float(np.log(high / low)) / (2 * SCORE_95), self.latent.days, origin=origin)


_VINK = "Vink et al. 2014, Am J Epidemiol 180:865"
_CARRAT = "Carrat et al. 2008, Am J Epidemiol 167:775"
_EBOLA = "WHO Ebola Response Team 2014, via Sci Data 2015, 2:150019, table 6"
_MADEWELL = "Madewell et al. 2023, Emerg Infect Dis 29:818"
_KAHN = "Kahn 2019, via the code of Ratnayake et al. 2020"
_GUANGDONG = "public EpiEstim scripts on enterovirus 71 in Guangdong"
#: The rash comes at 14 days, and a case is infectious from 4 days before it to 4 days after.
_MEASLES = "summaries of US CDC guidance"

DISEASES = (
    Disease(
        "covid-19",
        msgid("early COVID-19"),
        "covid covid-early covid-19-early early-covid early-covid-19 covid-wildtype sars-cov-2 "
        "新冠 新冠肺炎 新型冠状病毒 新型冠状病毒肺炎 新型冠状病毒感染 新冠早期 新冠原始株",
        PublishedDuration(5.2, (3.78, 6.78), "Ganyani et al. 2020, Euro Surveill 25(17)"),
        None,
        PublishedDuration(4.8, (4.1, 5.6), "Lau et al. 2021, J Infect Dis, jiab424", ("incubation",)),
        PublishedDuration(8, (6.5, 9.5), "Byrne et al. 2020, BMJ Open 10:e039856", ("shedding", "midpoint")),
    ),
    Disease(
        "omicron",
        msgid("Omicron COVID-19"),
        "covid-omicron covid-19-omicron 奥密克戎 新冠奥密克戎 奧密克戎",
        PublishedDuration(3.0, (2.7, 3.2), "Park et al. 2023, PNAS 120:e2221887120"),
        None,
        PublishedDuration(2.65, (2.53, 2.78), "Jiang et al. 2023, Zhonghua Yu Fang Yi Xue Za Zhi 57:659"),
        PublishedDuration(5.16, (4.18, 6.14), "Wu et al. 2023, Int J Infect Dis 129:228", ("shedding",)),
    ),
    Disease(
        "influenza",
        msgid("influenza"),
        "flu seasonal-influenza influenza-a influenza-b 流感 流行性感冒 甲流 乙流",
        PublishedDuration(3.2, (2.9, 3.6), "Chan et al. 2024, PMC11370535"),
        PublishedDuration(1.6, None, "Cowling et al. 2009, Epidemiology 20:344", ("serial",)),
        PublishedDuration(0.75, (0.5, 1), _CARRAT, ("midpoint",)),
        PublishedDuration(4.8, (4.31, 5.29), _CARRAT, ("shedding",)),
    ),
    Disease(
        "rsv",
        msgid("RSV"),
        "respiratory-syncytial-virus 呼吸道合胞病毒 合胞病毒",
        PublishedDuration(7.5, (6, 9.4), _VINK, ("serial", "range")),
        None,
        PublishedDuration(4.4, (3.9, 4.9), "Lessler et al. 2009, Lancet Infect Dis 9:291", ("incubation",)),
        PublishedDuration(5.5, (3, 8), "US CDC, How RSV Spreads", ("midpoint",)),
    ),
    Disease(
        "measles",
        msgid("measles"),
        "rubeola 麻疹",
        PublishedDuration(11.7, (9.8, 14), _VINK, ("serial", "range")),
        PublishedDuration(3.9, None, "EpiEstim, Measles1861", ("serial", "secondary")),
        PublishedDuration(10, None, _MEASLES, ("derived", "secondary")),
        PublishedDuration(8, None, _MEASLES, ("derived", "secondary")),
    ),
    Disease(
        "mpox",
        msgid("mpox of 2022"),
        "monkeypox 猴痘",
        PublishedDuration(8.5, (7.3, 9.9), _MADEWELL, ("serial",)),
        PublishedDuration(
            5, None, "Madewell et al. 2023, via the GrowthPredict toolbox", ("serial", "secondary")
        ),
        PublishedDuration(5.6, (4.3, 7.8), _MADEWELL, ("incubation",)),
        PublishedDuration(21, (14, 28), "WHO, Mpox questions and answers 2023", ("illness", "midpoint")),
    ),
    Disease(
        "ebola",
        msgid("Ebola"),
        "ebola-virus-disease evd 埃博拉 埃博拉出血热 埃博拉病毒病 伊波拉",
        PublishedDuration(15.3, (13.5, 17.3), _EBOLA, ("serial", "secondary", "range")),
        PublishedDuration(9.3, None, _EBOLA, ("serial", "secondary")),
        PublishedDuration(11.4, None, _EBOLA, ("incubation", "secondary")),
        None,
    ),
    Disease(
        "cholera",
        msgid("cholera"),
        "霍乱 霍亂",
        PublishedDuration(5, (3.3, 7.5), _KAHN, ("serial", "secondary", "range")),
        PublishedDuration(7.1, None, _KAHN, ("serial", "secondary", "derived")),
        PublishedDuration(1.4, (1.3, 1.6), "Azman et al. 2013, J Infect 66:432", ("incubation",)),
        PublishedDuration(10.5, (7, 14), "WHO fact sheet 107, 2006", ("shedding", "midpoint")),
    ),
    Disease(
        "dengue",
        msgid("dengue"),
        "dengue-fever 登革热 登革熱",
        PublishedDuration(
            16, (12, 21.3), "Aldstadt et al. 2012, Trop Med Int Health 17:1076", ("serial", "range")
        ),
        None,
        # This adds the incubation in the person (5.9 days) and in the mosquito (6.5 days at 30 °C).
        PublishedDuration(
            12.4, None, "Chan and Johansson 2012, PLoS One 7:e50972", ("incubation", "derived")
        ),
        PublishedDuration(4.5, (2, 7), "WHO 2000, Report on Global Surveillance", ("shedding", "midpoint")),
    ),
    Disease(
        "pertussis",
        msgid("pertussis"),
        "whooping-cough 百日咳",
        PublishedDuration(22.8, (18.5, 28), _VINK, ("serial", "range")),
        None,
        PublishedDuration(
            8.5, (7, 10), "Public Health Agency of Canada, Pertussis", ("incubation", "midpoint")
        ),
        PublishedDuration(21, None, "City of Hamilton Public Health, Pertussis", ("secondary",)),
    ),
    Disease(
        "hfmd",
        msgid("hand, foot and mouth disease"),
        "hand-foot-and-mouth hand-foot-and-mouth-disease hand-foot-mouth 手足口 手足口病",
        PublishedDuration(3.7, (2.5, 5.5), _GUANGDONG, ("serial", "secondary", "range")),
        PublishedDuration(2.6, None, _GUANGDONG, ("serial", "secondary")),
        PublishedDuration(4.4, (3.8, 5.1), "Yang et al. 2017, Sci Rep, PMC5705633", ("incubation",)),
        None,
    ),
    Disease(
        "norovirus",
        msgid("norovirus"),
        "noro 诺如 诺如病毒 諾羅病毒",
        PublishedDuration(
            3.6, (2.4, 5.4), "Heijne et al. 2009, Emerg Infect Dis 15:24", ("serial", "secondary", "range")
        ),
        None,
        PublishedDuration(1.2, (1.1, 1.2), "Lee et al. 2013, BMC Infect Dis 13:446", ("incubation",)),
        PublishedDuration(2, (1, 3), "US CDC", ("illness", "secondary", "midpoint")),
    ),
)


def find_disease(name: object) -> Disease:
    """Return the disease with this English or Chinese name, whatever its case, spaces and punctuation."""
    for disease in DISEASES:
        if _plain(str(name)) in map(_plain, [disease.name, disease.title, *disease.aliases.split()]):
            return disease
    raise CurvecastError(
        sentences(
            msg("There are no timings for “{name}”.", name=name),
            suggest(str(name), [each.name for each in DISEASES]),
            msg("For another disease, give {--generation-interval}."),
        )
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())
