"""A Chinese report names places, measures and models in Chinese, whichever command made it."""

import re

import numpy as np
import pandas as pd
import pytest

import curvecast

DAYS = pd.date_range("2023-06-01", periods=50)
WAVE = 300 * np.exp(-(((np.arange(50) - 30) / 12) ** 2)) + 5
COUNTS = pd.concat(
    pd.DataFrame({"date": DAYS, "region": name, "admissions": np.random.default_rng(seed).poisson(WAVE)})
    for seed, name in enumerate(["Hubei", "Hunan"])
)
DEATHS = pd.concat(
    pd.DataFrame({"year": range(2010, 2022), "region": name, "deaths": 5000 + np.resize([0, 40, 15], 12)})
    for name in ("Hubei", "Hunan")
)
RUNS = {
    "inspect": (COUNTS, {}),
    "fit": (COUNTS, {"model": "logistic", "windows": "30d", "jobs": 1}),
    "rt": (COUNTS, {}),
    "nowcast": (COUNTS, {"incomplete": 2}),
    "compare": (COUNTS, {"event": "Hubei:2023-06-20=封控"}),
    "backtest": (COUNTS, {"model": "trend", "origins": "2023-07-05", "horizon": 7, "jobs": 1}),
    "scenarios": (COUNTS, {"region": "Hubei", "until": "2023-06-20", "draws": 20, "jobs": 1}),
    "excess": (DEATHS, {"baseline": "2010:2019"}),
}


@pytest.mark.parametrize("command", RUNS)
def test_no_english_name_is_left_but_those_quoted_from_a_file_or_typed_after_an_option(command):
    table, options = RUNS[command]
    page = getattr(curvecast, command)(table, lang="zh", **options).html()
    shown = re.sub("“.*?”|`[a-z]+`：.*|<li>[^<]*↔", "", page[page.index("<main>") : page.index("</main>")])
    shown = re.sub(r'data-name=".*?"', "", shown)
    assert "湖北" in shown and not re.search("(模型|曲线) ?模型", shown)
    assert re.findall(r".{0,20}\b(?:Hubei|Hunan|admissions|deaths|seir|logistic|trend)\b.{0,9}", shown) == []


def test_what_the_data_do_not_determine_goes_by_the_fields_term():
    result = curvecast.fit(COUNTS, region="Hubei", until="2023-06-14", free=["gamma"], lang="zh", jobs=1)
    [warning] = [note.text for note in result.notes if note.code == "undetermined"]
    assert "参数不可识别" in warning and "参数不可识别" in str(result)
