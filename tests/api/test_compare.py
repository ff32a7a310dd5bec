import json

import numpy as np
import pandas as pd
import pytest
import vl_convert

import curvecast


def counts(region, scale=1):
    cases = np.round(scale * 500 * np.exp(-(((np.arange(140) - 66) / 20) ** 2)))
    dates = pd.date_range("2020-01-06", periods=140)
    return pd.DataFrame({"date": dates, "region": region, "new_cases": cases, "new_deaths": cases // 50})


def test_cases_and_deaths_come_from_one_table():
    table = pd.concat([counts("Italy", 3), counts("Japan")])
    result = curvecast.compare(
        table,
        population={"Italy": 6e7, "Japan": 1e7},
        event=["italy:2020-03-01=Lockdown", "2019-01-01=Early"],
    )
    totals = result.tables["totals"].set_index(["region", "target"])
    sums = table.groupby("region")[["new_cases", "new_deaths"]].sum().stack()
    assert totals.total.to_dict() == sums.to_dict()
    assert totals.per_100k["Japan", "new_cases"] == pytest.approx(sums["Japan", "new_cases"] / 100)
    assert set(result.tables["waves"].peak) == {pd.Timestamp("2020-03-15")}
    assert "highest in Japan" in str(result)
    assert "Italy: Lockdown" in result.html()
    assert "event-outside" in {note.code for note in result.notes}


def test_files_without_regions_become_the_regions(command, tmp_path):
    for name in ("north", "south"):
        counts(name)[["date", "new_cases"]].to_csv(tmp_path / f"{name}.csv", index=False)
    code, *_ = command("compare", tmp_path / "north.csv", tmp_path / "south.csv", "--out", tmp_path / "out")
    assert code == 0
    assert set(pd.read_csv(tmp_path / "out/weekly.csv").region) == {"north", "south"}


def test_the_same_counts_twice_are_refused():
    with pytest.raises(curvecast.CurvecastError, match="more than one file"):
        curvecast.compare([counts("Italy"), counts("Italy")])


@pytest.mark.parametrize("choice", ["world", "china", "own"])
def test_each_map_draws_and_lists_what_it_lacks(tmp_path, choice):
    if choice == "own":
        shape = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
        choice = tmp_path / "shapes.json"
        choice.write_text(json.dumps({"type": "Feature", "id": "Hong Kong", "geometry": shape}))
    result = curvecast.compare(pd.concat([counts("Hong Kong"), counts("<i>Ship</i>", 2)]), map=choice)
    [note] = (note for note in result.notes if note.code == "not-on-map")
    assert "<i>Ship</i>" in note.text
    assert "<i>Ship" not in result.html()
    assert "Hong Kong" in vl_convert.vegalite_to_svg(result.plot("map").to_dict())


def test_jhus_separate_files_give_a_countrys_provinces(shared_data):
    folder = shared_data / "public/jhu"
    files = [folder / f"time_series_covid19_{name}_global.csv" for name in ("deaths", "confirmed")]
    result = curvecast.compare(files, region="China", since="2022-03-01", until="2022-05-31")
    totals = result.tables["totals"].query("region.str.contains('Shanghai')")
    assert list(totals.total) == [pytest.approx(58_659, rel=0.01), 588]
    assert "map" in result.charts


def test_small_rates_keep_their_decimals():
    shares = 0.05 * np.exp(-(((np.arange(20) - 10) / 6) ** 2))
    table = pd.DataFrame({"date": pd.date_range("2024-01-06", periods=20, freq="7D"), "ili": shares})
    result = curvecast.compare(pd.concat(table.assign(region=name) for name in "ab"), kind="rate")
    assert list(result._page.lead[1].rows[0][1:3]) == [f"{shares[-1]:.4g}"] * 2
