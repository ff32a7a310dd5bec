"""The published files that the networks learn from: where each comes from, its SHA-256, and how to read it.

The readers return the publishers' numbers as they are. They only choose rows and put them in one layout.
"""

import hashlib
import sys
import zipfile
from typing import NamedTuple

import pandas as pd
from epiweeks import Week


class Source(NamedTuple):
    """A file that is kept at `name` in the data folder, and is at `path` in a GitHub repository.

    One without a repository is a rearranged table, which docs/public-data.md describes.
    """

    name: str
    publisher: str
    repository: str
    commit: str
    path: str
    sha256: str


def _jhu_totals(measure, sha256):
    """Describe one of JHU's tables. It changed daily, so this is a third party's copy of 23 February 2023."""
    name = f"time_series_covid19_{measure}_global.csv"
    copy = "KosiMbachuIgwe/Covid-19-Data-Analytics-Project"
    return Source(f"public/jhu/{name}", "Johns Hopkins University CSSE", copy, "7395bf2", name, sha256)


def _ilinet(level, sha256):
    """Describe one of ILINet's tables. The CDC revises them, so this is the Reich Lab's copy of 2023."""
    name, commit = f"ilinet_{level}.csv", "ab82656e4724f1c33b4cf8b133f49befc4dc8e63"
    path = f"data-raw/influenza-ilinet/{name}"
    return Source(f"upstream/{name}", "US CDC FluView", "reichlab/flusion", commit, path, sha256)


def _us_table(name, sha256):
    """Describe a table of the US CDC's weekly figures by state, as `region,date,target,value`."""
    return Source(name, "US CDC", "", "", "", sha256)


SOURCES = {
    "confirmed": _jhu_totals("confirmed", "3903b77c0869d5e954fa350a16001cd193583d29f88f5aa029ab93e52fd30aad"),
    "deaths": _jhu_totals("deaths", "fc150a74cd45bbfed1f634c0de448ac5f366e6c1e6ba70f3e249796a568dba65"),
    "recovered": _jhu_totals("recovered", "dd34fbbc22f73e5cbf3c75f22d69dc6fdf28de69ea81b4fb9b126911b7ea1602"),
    "tycho": Source(
        "upstream/ProjectTycho_Level1_v1.0.0.zip",
        "Project Tycho, University of Pittsburgh",
        "midas-network/tycho_national_incidence",
        "ee558cd7cfb073292522122fdf41c33811745169",
        "raw/tycho_level1/ProjectTycho_Level1_v1.0.0.zip",
        "6aed9a921a322585a56f755dd8213bfc9f93562f886a50f30b029981002d7f4f",
    ),
    "opendengue": Source(
        "upstream/National_extract_V1_3.zip",
        "OpenDengue, London School of Hygiene and Tropical Medicine",
        "OpenDengue/master-repo",
        "f2232b8f1c82bfc38006d8ecebd93677b9ac75d0",
        "data/releases/V1.3/National_extract_V1_3.zip",
        "d4fa7b1a881481fd5323991cc7a23dbe690112e2c473898ceea76e1e9c85dc59",
    ),
    "ilinet_hhs": _ilinet("hhs", "a754ea399571875ee6ed409c6f90570deb02cecc944a8bfa128a207dd069e0c9"),
    "ilinet_state": _ilinet("state", "c7420fe40aceaed125be0a8dacd2c93a37a02e0938b5dbd00b938150df79b244"),
    "flusight": _us_table(
        "hubs/flusight/versions.csv.gz", "e695315e13c400610df470ecdec3f459ccf5bb2fc8538e10b04a915198c1c49c"
    ),
    "us-covid": _us_table(
        "hubs/us-covid/versions.csv.gz", "8684e43609c206598d42c3acf52c09ce7e3daccfd2bd590f6c0c0523329a1bc9"
    ),
    "visits": _us_table(
        "signals/us_ed_visits.csv.gz", "662538fd6c228089711f4cfbdeba6ecda35be18021e4207adbbfe49879f0791b"
    ),
}
#: US hospitals did not have to report admissions between these dates, and most did not.
VOLUNTARY = "2024-05-01", "2024-11-02"

#: The long series that are learned from: the step of each, and the first and last dates that are withheld,
#: because the routine suite has forecasts of them. Tycho's diphtheria and mumps are held out altogether.
LONG_SERIES = {
    "ilinet_ili_hhs": ("week", "2016-12-31", "2019-12-28"),
    "ilinet_ili_state": ("week", "2016-12-31", "2019-12-28"),
    "opendengue_dengue_monthly": ("month", "2016-01-01", "2019-12-01"),
    "opendengue_dengue_weekly": ("week", "2016-12-31", "2019-12-28"),
    "tycho_hepatitis_a": ("week", "1977-12-17", "1980-09-20"),
    "tycho_measles": ("week", "1939-12-16", "1942-12-12"),
    "tycho_pertussis": ("week", "1949-12-17", "1952-09-20"),
    "tycho_polio": ("week", "1939-12-16", "1942-12-12"),
    "tycho_rubella": ("week", "1977-12-17", "1980-12-13"),
    "tycho_smallpox": ("week", "1939-12-16", "1942-12-12"),
}
SATURDAY = 5


def check(folder):
    """Exit, saying where to get each file, unless all of `SOURCES` are in `folder` with the right content."""
    faults = []
    for source in SOURCES.values():
        file = folder / source.name
        found = hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None
        if found != source.sha256:
            fault = f"has the SHA-256 {found}, not {source.sha256}" if found else "is missing"
            address = f"https://github.com/{source.repository}/raw/{source.commit}/{source.path}"
            remedy = f"Download it from {address}" if source.repository else "See docs/public-data.md."
            faults.append(f"{file} {fault}.\n  {remedy}")
    if faults:
        sys.exit("\n".join([*faults, "To train on other files, change scripts/training/sources.py."]))


def read_jhu(folder, measure):
    """Return JHU's running totals of a measure, with a row for each place and a column for each day."""
    return pd.read_csv(folder / SOURCES[measure].name)


def read_long_series(folder):
    """Yield the name, the step, the dates and the `values[region, period]` of each of `LONG_SERIES`."""
    tables = _read_ilinet(folder) | _read_opendengue(folder) | _read_tycho(folder)
    for name, (step, first_withheld, last_withheld) in LONG_SERIES.items():
        wide = tables[name].pivot(index="date", columns="region", values="value").astype(float)
        wide = wide.asfreq("7D" if step == "week" else "MS")
        wide.loc[first_withheld:last_withheld] = float("nan")
        yield name, step, wide.index.date, wide.to_numpy(copy=True).T


def read_us_series(folder, left_out=None):
    """Yield the name, the dates and the last version of the `values[state, week]` of each US series.

    The weeks between the two dates `left_out` are blank.
    """
    files = (folder / SOURCES[name].name for name in ("flusight", "us-covid", "visits"))
    rows = pd.concat(pd.read_csv(file, dtype={"region": str}, parse_dates=["date"]) for file in files)
    rows = rows.sort_values("as_of", kind="stable").drop_duplicates(["region", "date", "target"], keep="last")
    for name, own in rows[rows.region != "US"].groupby("target"):
        wide = own.pivot(index="date", columns="region", values="value").asfreq("7D")
        for span in (left_out, VOLUNTARY if name.endswith("admissions") else None):
            if span:
                wide.loc[slice(*span)] = float("nan")
        wide = wide.loc[: wide.last_valid_index()]
        yield name, wide.index.date, wide.to_numpy(copy=True).T


def _long_table(dates, regions, values):
    """Return the rows whose value is known, as `date,region,value`. A row that is repeated counts once."""
    return pd.DataFrame({"date": dates, "region": regions, "value": values}).dropna().drop_duplicates()


def _read_ilinet(folder):
    """Return influenza-like illness: its percentage of visits by HHS region, and its visits by state."""
    tables = {}
    for level, column in (("hhs", "weighted_ili"), ("state", "ilitotal")):
        rows = pd.read_csv(folder / SOURCES[f"ilinet_{level}"].name, parse_dates=["week_start"])
        rows = rows[rows.total_patients > 0]  # A week in which no provider reported is written as 0.
        saturdays = rows.week_start + pd.Timedelta(days=6)
        tables[f"ilinet_ili_{level}"] = _long_table(saturdays, rows.region, rows[column])
    return tables


def _read_opendengue(folder):
    """Return dengue cases by week and by month since 1990, leaving out weeks that do not end on Saturday.

    A country is kept if it has eight years of values, and most of them are above 0.
    """
    dates = ["calendar_start_date", "calendar_end_date"]
    rows = pd.read_csv(folder / SOURCES["opendengue"].name, parse_dates=dates)
    rows = rows[rows.Year >= 1990]
    weeks = rows[(rows.T_res == "Week") & (rows.calendar_end_date.dt.day_of_week == SATURDAY)]
    months = rows[rows.T_res == "Month"]

    def long_records(own, dates, periods_a_year):
        table = _long_table(dates, own.adm_0_name.str.title(), own.dengue_total)
        return table.groupby("region").filter(
            lambda country: len(country) >= 8 * periods_a_year and country.value.median() > 0
        )

    return {
        "opendengue_dengue_weekly": long_records(weeks, weeks.calendar_end_date, 52),
        "opendengue_dengue_monthly": long_records(months, months.calendar_start_date, 12),
    }


def _read_tycho(folder):
    """Return the weekly cases of each disease that Tycho gives by US state, dated by the MMWR week's end."""
    with zipfile.ZipFile(folder / SOURCES["tycho"].name) as archive:
        rows = pd.read_csv(archive.open("ProjectTycho_Level1_v1.0.0.csv"), na_values=[r"\N"])
    rows = rows[rows.loc_type == "STATE"]
    ends = {week: pd.Timestamp(Week(*divmod(int(week), 100)).enddate()) for week in rows.epi_week.unique()}
    return {
        "tycho_" + disease.lower().replace(" ", "_"): _long_table(
            own.epi_week.map(ends), own.state, own.cases
        )
        for disease, own in rows.groupby("disease")
    }
