"""The examples that the app offers, each with its title and its options."""

from curvecast.app.controls import Options
from curvecast.core.text.messages import msgid

#: The real outbreaks open on a day when their course was still unknown. The populations are rounded.
EXAMPLES: dict[str, tuple[str, Options]] = {
    "example:made_up_city": (msgid("A made-up city, in English"), {}),
    "example:made_up_city_zh": (msgid("A made-up city, in Chinese"), {}),
    "example:us_influenza": (
        msgid("Influenza in six US states"),
        {"until": "2024-12-14", "disease": "influenza"},
    ),
    "example:shanghai_2022": (
        msgid("Shanghai, spring 2022"),
        {"until": "2022-04-24", "disease": "omicron", "population": 25_000_000},
    ),
    "example:wuhan_2020": (
        msgid("Wuhan, early 2020"),
        {"until": "2020-02-24", "disease": "covid-19", "population": 11_000_000},
    ),
    "example:beijing_xinfadi_2020": (
        msgid("Beijing, summer 2020"),
        {"until": "2020-06-25", "disease": "covid-19", "population": 22_000_000},
    ),
    "example:dalian_2020": (
        msgid("Dalian, winter 2020"),
        {"until": "2020-12-29", "disease": "covid-19", "population": 7_500_000},
    ),
    "example:china_2020": (
        msgid("Mainland China and Hubei, early 2020"),
        {"until": "2020-02-24", "disease": "covid-19"},
    ),
}


def example_timings(source: str) -> Options:
    """Return the option that gives an example's disease, which holds whichever of its columns is in use."""
    options = EXAMPLES[source][1] if source in EXAMPLES else {}
    return {"disease": options["disease"]} if "disease" in options else {}
