import streamlit as st

import curvecast
from curvecast.app import steps, widgets
from curvecast.app.controls import Controls
from curvecast.app.issued import IssuedFolder
from curvecast.app.retouching import retouched_bulletin
from curvecast.app.thresholds import ThresholdTable
from curvecast.app.work import Work


def test_a_new_title_unit_or_level_reruns_nothing_and_gives_the_same_files(monkeypatch, tmp_path):
    source, runs, real = "example:us_influenza", [], curvecast.forecast
    options = {
        "model": "flat",
        "disease": "influenza",
        "region": ["Texas", "California"],
        "since": "2024-09-01",
    }
    touches = {"title": " Flu  wards", "unit": "patients", "threshold": [900.0, 50.0]}
    monkeypatch.setattr(curvecast, "forecast", lambda *a, **k: runs.append(1) or real(*a, **k))
    monkeypatch.setattr(st, "session_state", {})
    widgets.keep_room_for_progress()
    work = Work(source, Controls(), IssuedFolder(tmp_path / "issued")).hold(options | {"title": "First"})
    steps.forecast_of(work)
    work.hold({name: touches[name] for name in ("title", "unit")})
    ThresholdTable(work).watch(work.target, "", touches["threshold"])
    ours, fresh = steps.forecast_of(work), real(source, **options, **touches)
    assert len(runs) == 1
    assert ours.html() == fresh.html()
    assert ours.summary == fresh.summary
    ours.save(tmp_path)
    assert real(settings=tmp_path).summary == fresh.summary


def test_a_retouched_bulletin_is_the_same_as_a_fresh_one(tmp_path):
    (levels := tmp_path / "levels.csv").write_text(
        "region,threshold,per 100000\n,,9\nHarbour,30,\ntotal,80,\n"
    )
    options = {"target": "HFMD", "region": ["Harbour", "Lakeside"], "since": "2025-06-01"}
    touches = {"title": "Our city", "unit": "children", "threshold": str(levels), "appendix": True}
    ours = retouched_bulletin(curvecast.bulletin("example:made_up_city", **options), **touches)
    fresh = curvecast.bulletin("example:made_up_city", **options, **touches)
    assert (ours.html(), ours.summary, ours._settings) == (fresh.html(), fresh.summary, fresh._settings)
