import streamlit as st

import curvecast
from curvecast.app import steps, widgets


def test_a_new_title_unit_or_level_reruns_nothing_and_gives_the_same_files(monkeypatch, tmp_path):
    source, runs, real = "example:us_influenza", [], curvecast.forecast
    options = {"model": "flat", "jobs": 1, "region": ["Texas", "California"], "since": "2024-09-01"}
    touches = {"title": " Flu  wards", "unit": "patients", "threshold": [900.0, 50.0]}
    monkeypatch.setattr(curvecast, "forecast", lambda *a, **k: runs.append(1) or real(*a, **k))
    monkeypatch.setattr(st, "session_state", {})
    widgets.keep_room_for_progress()
    steps._forecast(source, **options, title="First")
    ours, fresh = steps._forecast(source, **options, **touches), real(source, **options, **touches)
    assert len(runs) == 1
    assert ours.html() == fresh.html()
    assert ours.summary == fresh.summary
    ours.save(tmp_path)
    assert real(settings=tmp_path).summary == fresh.summary
