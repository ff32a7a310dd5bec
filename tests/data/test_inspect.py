import curvecast


def test_csv_prints_the_series_to_be_modelled(command, write):
    path = write("date,region,cumulative\n2022-03-04,=1+1,500\n2022-03-05,=1+1,509\n2022-03-06,=1+1,513")
    code, out, _ = command("inspect", path, "--csv", "--until", "2022-03-05")
    assert (code, out) == (
        0,
        "date,region,target,value\n2022-03-04,'=1+1,cumulative,\n2022-03-05,'=1+1,cumulative,9\n",
    )


def test_the_terminal_lists_readings_and_repairs(command):
    code, out, _ = command("inspect", "example:wuhan_2020")
    assert code == 0
    assert all(text in out for text in ("50,008", "running total", "12 Feb 2020", "--no-repair", "recovered"))
    assert "12 Feb 2020" not in command("inspect", "example:wuhan_2020", "--no-repair", "backlogs")[1]


def test_bad_input_exits_with_a_message(command):
    code, out, error = command("inspect", "example:wuhan")
    assert (code, out) == (2, "") and "wuhan_2020" in error


def test_the_result_lists_the_choices_and_saves(tmp_path):
    result = curvecast.inspect("example:china_2020", target="active", region="hubei")
    assert (result.target, result.kind, result.step) == ("active", "active", "day")
    assert result.targets == ("confirmed", "recovered", "deaths", "active")
    assert result.regions[:2] == ("Mainland China", "Hubei")
    assert result.series.value.iloc[-1] == 1283
    assert result.plot().to_dict()["layer"]
    assert {path.name for path in result.save(tmp_path)} == {"report.html", "series.csv", "reading.toml"}
