"""Every kind of report, in both languages, on a phone and a laptop. `tab` fails on a console error."""

import re

import pandas as pd
import pytest

import curvecast

SCRIPT = "<script>alert(1)</script>"
MEASURE = '</script><img src=x onerror="alert(2)">'
HOSTILE_REGIONS = {"Hubei": SCRIPT, "Mainland China": "=1+1", "China": SCRIPT, "United States": "=1+1"}


def hostile(example, column):
    """An example whose regions and measure have names that must stay text."""
    table = curvecast.example(example)[["date", "region", column]]
    return table.replace(HOSTILE_REGIONS).rename(columns={column: MEASURE})


def counts():
    return hostile("china_2020", "confirmed")


def fitted(lang):
    return curvecast.fit(counts(), model="seir", region=SCRIPT, until="2020-02-10", population=6e7, lang=lang)


def economy():
    return curvecast.example("us_economy_monthly").rename(columns={"ppi": SCRIPT, "unemployment_pct": "=1+1"})


REPORTS = {
    "forecast": lambda lang: curvecast.forecast(counts(), region=SCRIPT, until="2020-02-25", lang=lang),
    "regions": lambda lang: curvecast.forecast(counts(), until="2020-02-25", model="trend", lang=lang),
    "inspect": lambda lang: curvecast.inspect(counts(), lang=lang),
    "backtest": lambda lang: curvecast.backtest(counts(), model="trend", horizon="7d", every="2w", lang=lang),
    "fit": fitted,
    "scenarios": lambda lang: curvecast.scenarios(fitted(lang), start=[0, 7], length="4w", lang=lang),
    "sensitivity": lambda lang: curvecast.sensitivity(fitted(lang), lang=lang),
    "compare": lambda lang: curvecast.compare(counts(), lang=lang),
    "index": lambda lang: curvecast.index(economy(), higher=[SCRIPT], lower=["=1+1"], lang=lang),
    "excess": lambda lang: curvecast.excess(
        hostile("crude_death_rates", "deaths_per_1000"), baseline="2012:2019", lang=lang
    ),
}


def show(tab, path, lang):
    tab.set_viewport_size({"width": 390, "height": 800})
    tab.goto(path.as_uri())
    tab.wait_for_selector("body[data-ready]")
    tab.evaluate("document.querySelectorAll('details').forEach(each => each.open = true); drawVisible()")
    tab.wait_for_function(
        "[...document.querySelectorAll('.chart')].every(chart => chart.querySelector('svg path'))"
    )
    assert tab.locator(".chart").count() > 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    assert tab.locator("img").count() == 0
    assert any("\u4e00" <= letter <= "\u9fff" for letter in tab.inner_text(".answer")) == (lang == "zh")


def assert_first_screen(tab):
    """On a laptop, the answer and all of a chart are in view, and a screen reader can describe the chart."""
    tab.set_viewport_size({"width": 1280, "height": 800})
    tab.reload()
    tab.wait_for_selector("body[data-ready]")
    assert 1 <= tab.locator(".answer p").count() <= 4
    chart = tab.locator(".chart").first
    box = chart.bounding_box()
    assert box["y"] + box["height"] <= 800
    assert chart.get_attribute("role") == "img" and re.search(r"\d", chart.get_attribute("aria-label"))


@pytest.mark.parametrize("lang", [pytest.param("en", marks=pytest.mark.thorough), "zh"])
@pytest.mark.parametrize("kind", REPORTS)
def test_a_report_renders_and_names_stay_text(tab, tmp_path, kind, lang):
    result = REPORTS[kind](lang)
    result.save(tmp_path)
    assert all(result.plot(name).to_dict(validate=True) for name in result.charts if lang == "en")
    show(tab, tmp_path / "report.html", lang)
    assert_first_screen(tab)
    assert SCRIPT in tab.inner_text("main")
    for path in tmp_path.glob("*.csv"):
        cells = pd.read_csv(path, header=None, dtype=str, keep_default_na=False).stack()
        assert not cells.str.startswith("=").any(), path.name


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.thorough
def test_a_reproduction_renders(tab, tmp_path, lang):
    curvecast.reproduce("qu", lang=lang).save(tmp_path)
    show(tab, tmp_path / "report.html", lang)
