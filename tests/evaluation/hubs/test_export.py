import json
import re
import shutil

import hubdata
import pandas as pd
import pytest

import curvecast
from curvecast import CurvecastError
from curvecast.evaluation.hubs.locations import CDC_LOCATIONS
from curvecast.evaluation.hubs.submission import model_id

QUICK = {"model": "flat", "jobs": 1}
DOUBLE = {"value": {"type": "double", "minimum": 0}}


def export(table, **options):
    """The one hub file's name and rows, and the codes of the notes."""
    result = curvecast.forecast(table, **QUICK | options)
    ((name, rows),) = [item for item in result.tables.items() if item[0].startswith("model-output")]
    return name, rows, {note.code: note.text for note in result.notes}


def read_back(result, hub):
    """Save into the hub, and read it with the hubverse's own library."""
    result.save(hub)
    return hubdata.connect_hub(hub).get_dataset().to_table().to_pandas()


def medians(rows):
    return rows[rows["output_type_id"] == 0.5].groupby("location")["value"].first()


def test_without_a_clone_the_file_follows_the_flusight_calendar(states):
    name, rows, _ = export(states, hub_target="wk inc flu hosp")
    assert name == "model-output/curvecast-flat/2024-03-30-curvecast-flat"
    columns = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    assert ",".join(rows.columns) == columns
    assert sorted(set(rows["horizon"])) == [0, 1, 2, 3]
    assert ((rows["target_end_date"] - rows["reference_date"]).dt.days == 7 * rows["horizon"]).all()
    assert set(rows["location"]) == {"01", "02", "04"}  # Three states are not the nation.
    assert rows["value"].dtype.kind == "i"


@pytest.mark.parametrize("options", [{}, {"kind": "rate"}])
def test_a_proportion_keeps_its_decimals(states, options):
    _, rows, _ = export(states.assign(cases=states["cases"] / 10_000), hubverse=True, **options)
    assert medians(rows).to_dict() == pytest.approx({"01": 0.03, "02": 0.004, "04": 0.07}, rel=0.4)


def test_other_countries_keep_the_files_own_codes(states):
    names = states["state"].map({"Alabama": "Georgia", "Alaska": "Italy", "Arizona": "France"})
    table = states.drop(columns="state").assign(location_name=names)
    assert set(export(table, hubverse=True, region="Georgia")[1]["location"]) == {"Georgia"}
    table["location"] = names.map({"Georgia": "GE", "Italy": "IT", "France": "FR"})
    assert set(export(table, hubverse=True)[1]["location"]) == {"GE", "IT", "FR"}


@pytest.mark.parametrize("name", ["US", "United States", "Total"])
def test_the_files_own_total_is_the_nation(states, make_hub, name):
    total = states.groupby("date", as_index=False)["cases"].sum().assign(state=name)
    found = medians(export(pd.concat([states, total]), hub=make_hub())[1])
    assert set(found.index) == {"US", "01", "02", "04"}
    assert found["US"] == pytest.approx(1040, rel=0.1)


def test_the_nation_is_added_up_only_from_all_of_its_counts(states, make_hub):
    assert medians(export(states, hub=make_hub())[1])["US"] == pytest.approx(1040, rel=0.1)
    for table, options in ((states[states["state"] != "Alaska"], {}), (states, {"kind": "rate"})):
        _, rows, notes = export(table, hub=make_hub(), **options)
        assert "US" not in set(rows["location"])
        assert "hub-total" in notes


@pytest.mark.parametrize("clone", [False, True])
@pytest.mark.parametrize(("missing", "code"), [(1, "hub-late"), (4, "hub-left-out")])
def test_a_late_region_makes_no_file_for_an_earlier_round(states, make_hub, clone, missing, code):
    late = states.drop(states[states["state"] == "Alaska"].index[-missing:])
    name, rows, notes = export(late, hubverse=True, hub=make_hub() if clone else None)
    assert name.endswith("2024-03-30-curvecast-flat")
    assert "Alaska" in notes[code]
    assert ("02" in set(rows["location"])) == (missing == 1)
    assert rows.groupby("location")["target_end_date"].agg(frozenset).nunique() == 1
    if "US" in set(rows["location"]):
        assert medians(rows)["US"] == pytest.approx(1040, rel=0.1)


def test_a_name_counts_before_the_files_own_numbering(states, make_hub):
    numbered = states.assign(state_code=states["state"].map({"Alabama": 2, "Alaska": 4, "Arizona": 1}))
    assert medians(export(numbered, hub=make_hub())[1])["04"] == pytest.approx(700, rel=0.15)


def with_locations(hub, text):
    (hub / "auxiliary-data").mkdir(exist_ok=True)
    (hub / "auxiliary-data/locations.csv").write_text(text)
    return hub


@pytest.mark.parametrize(
    "header",
    ["location,location_name", "Location,Location Name", "Location names\n\nLOCATION,NAME", "iso2_code,name"],
)
def test_the_hubs_own_names_are_used_and_strangers_left_out(states, make_hub, header):
    hub = with_locations(make_hub(location=["north", "south"]), f"{header}\nnorth,Alaska\nsouth,Alabama\n")
    _, rows, notes = export(states, hub=hub)
    assert set(rows["location"]) == {"north", "south"}
    assert "Arizona" in notes["hub-locations"]


def test_a_table_of_locations_may_have_lost_its_leading_zeros(states, make_hub):
    hub = with_locations(make_hub(location=["091", "092"]), "location,name\n91,Alaska\n92,Alabama\n")
    assert medians(export(states, hub=hub)[1]).to_dict() == pytest.approx({"091": 40, "092": 300}, rel=0.4)


@pytest.mark.parametrize("text", ["", "a,b\nnorth,Alaska\n", "location,name\nelsewhere,Alaska\n"])
def test_a_table_of_locations_that_is_of_no_use_is_named(states, make_hub, text):
    notes = export(states, hub=with_locations(make_hub(), text))[2]
    assert "locations.csv" in notes["hub-location-names"]
    with pytest.raises(CurvecastError, match=r"None of the regions.*locations\.csv"):
        export(states, hub=make_hub(location=["north", "south"]))


def test_as_many_places_as_the_cdcs_are_not_the_us_unless_they_are_the_same(states):
    one = states[states["state"] == "Alaska"].drop(columns="state")
    guam_for_puerto_rico = [code.replace("72", "66") for code in CDC_LOCATIONS[1:]]
    table = one.merge(pd.Series(guam_for_puerto_rico, name="location"), how="cross")
    assert set(export(table, hubverse=True)[1]["location"]) == set(guam_for_puerto_rico)


def test_a_mean_of_counts_is_not_rounded(states, make_hub):
    hub = make_hub(outputs={"mean": {"output_type_id": {"required": None}, "is_required": True, **DOUBLE}})
    _, rows, _ = export(states, hub=hub)
    whole = (rows["value"] % 1 == 0).groupby(rows["output_type"]).all()
    assert whole.to_dict() == {"mean": False, "quantile": True}


def test_every_state_adds_up_to_the_us_without_a_clone(states):
    one = states[states["state"] == "Alaska"].drop(columns="state")
    table = one.merge(pd.Series(CDC_LOCATIONS[1:], name="location"), how="cross")
    found = medians(export(table, hubverse=True)[1])
    assert found["US"] == pytest.approx(52 * one["cases"].iloc[-1], rel=0.05)


def test_an_age_group_is_the_one_that_was_read(states, make_hub):
    table = pd.concat([states.assign(age_group="young"), states.assign(age_group="old", cases=5)])
    _, rows, _ = export(table, hub=make_hub(age_group=["young", "old"]), where="age_group=young")
    assert set(rows["age_group"]) == {"young"}
    assert medians(rows)["04"] == pytest.approx(700, rel=0.15)


def test_daily_counts_become_the_hubs_weeks(make_hub):
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", "2024-03-19"), "cases": 100})
    hub = make_hub(location=["US"])
    with pytest.raises(CurvecastError, match=r"until=.2024-03-16"):
        export(days, hub=hub, kind="new")
    name, rows, _ = export(days, hub=hub, until="2024-03-16", kind="new")
    assert name.endswith("2024-03-23-curvecast-flat")
    assert medians(rows)["US"] == pytest.approx(700, rel=0.05)


def test_horizons_count_from_an_origin_date(states, make_hub):
    name, rows, _ = export(states, hub=make_hub(round_id="origin_date", horizon=[1, 2, 3]))
    assert name.endswith("2024-03-23-curvecast-flat")
    assert ((rows["target_end_date"] - rows["origin_date"]).dt.days == 7 * rows["horizon"]).all()
    assert set(rows["horizon"]) == {1, 2, 3}


def test_weeks_that_end_apart_from_the_rounds_follow_the_hubs_own_forecasts(states, make_hub):
    """As in RespiCast, horizon 1 of a Wednesday's round is the week that ended just before it."""
    hub = make_hub(round_id="origin_date", origin_date=["2024-03-27", "2024-04-03"], horizon=[0, 1, 2])
    with pytest.raises(CurvecastError, match="horizon 0"):
        export(states, hub=hub)
    (hub / "model-output/a-b").mkdir(parents=True)
    (hub / "model-output/a-b/2024-03-27-a-b.csv").write_text(
        "target,horizon,target_end_date,output_type\nadmissions,1,2024-03-23,quantile\n"
    )
    name, rows, _ = export(states, hub=hub)
    assert name.endswith("2024-04-03-curvecast-flat")
    assert (rows["horizon"][0], str(rows["target_end_date"][0].date())) == (1, "2024-03-30")


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_required_outputs_and_the_hubs_own_levels_are_read_by_hubdata(states, make_hub, form):
    sampling = {"type": "character", "min_samples_per_task": 20, "max_samples_per_task": 20}
    outputs = {
        "quantile": {"output_type_id": {"required": [0.001, 0.5, 0.999]}, **DOUBLE},
        "mean": {"output_type_id": {"required": None}, "is_required": True, **DOUBLE},
        "median": {"output_type_id": {"required": None}, "is_required": False, **DOUBLE},
        "cdf": {"output_type_id": {"required": [1, 10_000]}, "is_required": True, **DOUBLE},
        "sample": {"output_type_id_params": sampling, "is_required": True, **DOUBLE},
    }
    hub = make_hub(outputs=outputs, admin={"file_format": [form]}, age_group=["all ages"])
    rows = read_back(curvecast.forecast(states, hub=hub, **QUICK), hub)
    assert rows["output_type"].value_counts().to_dict() == {
        "sample": 160,
        "quantile": 24,
        "cdf": 16,
        "mean": 8,
    }
    assert set(rows["age_group"]) == {"all ages"}
    by_type = dict(list(rows[rows["location"] == "04"].groupby("output_type")))
    assert list(by_type["cdf"]["value"]) == [0, 1, 0, 1]
    assert list(by_type["mean"]["value"]) == pytest.approx([700, 700], rel=0.15)
    assert set(by_type["sample"]["output_type_id"].value_counts()) == {2}


@pytest.mark.parametrize(
    ("hub", "options", "said"),
    [
        ({"location": ["DE", "FR"]}, {}, "None of the regions"),
        ({"about": {"time_unit": "day"}}, {}, "goes by day"),
        ({"about": {"is_step_ahead": False}}, {}, "no quantiles"),
        ({"about": {"target_units": "count"}}, {"kind": "rate"}, "read as a rate"),
        ({}, {"hub_target": "admission"}, "Did you mean “admissions”"),
        ({}, {"until": "2024-02-03"}, "first is for data that end on 2024-02-24"),
        ({"admin": {"model_output_dir": "../elsewhere"}}, {}, "admin.json is not"),
        ({"reference_date": ["2024-03-23", "3/30/2024"]}, {}, "“reference_date” has “3/30/2024”"),
        ({"target_end_date": ["30.03.2024"]}, {}, "“target_end_date” has “30.03.2024”"),
        ({"due": {"start": "2024-03-01", "end": "2024/3/27"}}, {}, "“submissions_due” has “2024/3/27”"),
        ({"reference_date": ["first"]}, {}, "no round a date"),
        ({"horizon": [10**400]}, {}, "tasks.json is not"),
    ],
)
def test_a_hub_that_does_not_fit_the_data_is_refused(states, make_hub, hub, options, said):
    with pytest.raises(CurvecastError, match=said):
        export(states, hub=make_hub(**hub), **options)


def spoilt(value):
    """`value` with each of its parts in turn replaced by something else."""
    yield from (None, "../x", -1, 1e400, [[]], {})
    keys = value if isinstance(value, dict) else range(min(len(value), 1)) if isinstance(value, list) else ()
    for key in keys:
        for other in spoilt(value[key]):
            yield value | {key: other} if isinstance(value, dict) else [other, *value[1:]]


@pytest.mark.thorough
def test_no_damage_to_a_configuration_gives_a_traceback(states, make_hub):
    from curvecast.api.arguments.forecast import make_request
    from curvecast.api.arguments.reading import open_input
    from curvecast.api.hub_files import hub_lengths, plan_export
    from curvecast.core.forecast import Forecast
    from curvecast.evaluation.hubs.export import HubFiles

    sampling = {"min_samples_per_task": 2, "max_samples_per_task": 2, "compound_taskid_set": ["target"]}
    sample = {"output_type_id_params": sampling, "is_required": True, **DOUBLE}
    hub, source = make_hub(outputs={"sample": sample}), open_input(states, {})
    series, refused = source.dataset().series, 0
    for path in (hub / "hub-config/tasks.json", hub / "hub-config/admin.json"):
        sound = path.read_text()
        for config in spoilt(json.loads(sound)):
            path.write_text(json.dumps(config))
            try:
                plan = plan_export(source, series, hub, False, None)
                horizon, step = hub_lengths(plan, series, None, None)
                request = make_request("week", 3, {"horizon": horizon, "step": step, "seed": 0, "jobs": 1})
                made = {"01": Forecast("flat", series[0], "week", [[1] * request.horizon])}
                plan.add(files := HubFiles(), plan.form(series[0].end, request), "flat", made)
                assert not any(".." in name for name in files.tables)
            except CurvecastError:
                refused += 1
        path.write_text(sound)
    assert refused > 100


def test_a_folder_that_is_no_hub_is_named(states, tmp_path):
    with pytest.raises(CurvecastError, match=r"no hub-config/tasks\.json"):
        export(states, hub=tmp_path)


def test_any_model_name_makes_a_valid_id():
    names = {model_id(name) for name in ("seir-r", "../my model", "模型", "另一")}
    assert len(names) == 4
    assert all(re.fullmatch("curvecast-[A-Za-z0-9_]+", name) for name in names)


@pytest.fixture
def flusight(shared_data, tmp_path):
    config = shutil.copytree(shared_data / "hub-clone/hub-config", tmp_path / "hub-config")
    (config / "model-metadata-schema.json").write_text("{}")
    return tmp_path


def test_flusight_gets_every_location_and_horizon(shared_data, flusight):
    data = shared_data / "hub-clone/target-data/time-series.csv"
    rows = read_back(curvecast.forecast(data, hub=flusight, until="2025-01-11", **QUICK), flusight)
    assert set(rows["location"]) == set(CDC_LOCATIONS)
    assert len(rows.drop_duplicates(["location", "horizon", "output_type_id"])) == len(rows) == 53 * 4 * 23
    assert set(zip(rows["target"], rows["reference_date"].astype(str), strict=True)) == {
        ("wk inc flu hosp", "2025-01-18")
    }
    assert rows.groupby(["location", "horizon"])["value"].is_monotonic_increasing.all()


def test_flusights_proportion_stays_within_its_bounds(shared_data, flusight, states):
    shutil.copy(shared_data / "hub-clone/later-tasks.json", flusight / "hub-config/tasks.json")
    shares = states.assign(cases=states["cases"] / (states["cases"].max() + 1))
    rows = read_back(curvecast.forecast(shares, hub=flusight, kind="rate", **QUICK), flusight)
    assert set(rows["target"]) == {"wk inc flu prop ed visits"}
    assert 0 < rows["value"].min() < rows["value"].max() == 1
    with pytest.raises(CurvecastError, match="at most 1"):
        curvecast.forecast(states, hub=flusight, hub_target="wk inc flu prop ed visits")
