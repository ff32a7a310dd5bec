"""Tell the measures that grow as late reports come in from those that do not."""

from curvecast.core.series import Series
from curvecast.data.vocabulary import Words
from curvecast.data.vocabulary.measures import LOAD

#: The words of a rate that is a count, divided by a fixed number of people or of days.
_SCALED_COUNT = Words(
    r"inciden\w+ \w*inzidenz\w* inc cases? deaths? admissions? hospitali[sz]ations? notifications? mortality "
    r"(?:per|pro|por|pour)_(?:\d+k?|capita|thousand|million|mille) 100_?k 100_?000",
    "发病 發病 死亡 病例 新增 十万 十萬 10万 百万",
)
#: The words of a rate whose denominator is reported with it, or that is of a stock.
_NOT_A_COUNT = Words(
    r"percent\w* per_cent perc pct % share prop proportion fraction ratio positivity fatality tests? visits "
    r"consultations? prevalence occup\w+ beds? active anteil prozent",
    "占比 比例 百分 [构構]成比 [阳陽]性率 病死率 现有 在院",
)


def accrues(series: Series) -> bool:
    """Return whether an unfinished period of `series` is too low, as a count or an incidence is.

    A share's numerator and denominator are late alike, and a concentration or a stock is measured at once. A
    rate whose name does not say what it is, is taken to be one of those.
    """
    if not series.is_level:
        return True
    name = series.target
    return (
        series.is_rate
        and bool(_SCALED_COUNT.within(name))
        and not (_NOT_A_COUNT.within(name) or LOAD.within(name))
    )
