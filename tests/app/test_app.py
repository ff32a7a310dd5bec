"""The app as a visitor meets it, served on loopback and driven in Chromium."""

import json
import re
import socket
import subprocess
import sys
import zipfile
from datetime import date, timedelta

import docx
import numpy as np
import openpyxl
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from curvecast.core.text.i18n import language, tr

DAYS = [date(2022, 3, 1) + timedelta(n) for n in range(42)]
COUNTS = np.random.default_rng(0).poisson(20 * np.exp(0.07 * np.arange(42)))
#: A report's words, folded or not, without its charts' data.
WORDS = "main => [...main.querySelectorAll('p, li, td, figcaption')].map(each => each.textContent).join()"

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def server():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = [sys.executable, "-m", "curvecast", "app", "--port", str(port), "--no-browser"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        process.address = f"http://127.0.0.1:{port}"
        try:
            assert any(process.address in line for line in process.stdout)
            yield process
        finally:
            process.terminate()
            process.communicate(timeout=60)


def visit(tab, server, locale="en-US"):
    agent = {"userAgent": tab.evaluate("navigator.userAgent"), "acceptLanguage": locale}
    tab.context.new_cdp_session(tab).send("Emulation.setUserAgentOverride", agent)
    tab.goto(server.address)


def settle(tab):
    """A control that is used while the page is redrawn may lose its focus."""
    tab.wait_for_timeout(400)
    tab.locator("[data-test-script-state=notRunning]").wait_for()


def upload(tab, path, box="Your file of counts"):
    tab.get_by_test_id("stFileUploader").filter(has_text=tr(box)).locator("input").set_input_files(path)
    settle(tab)


def pick(tab, label, option):
    tab.get_by_role("combobox", name=tr(label)).click()
    tab.get_by_role("option", name=option, exact=True).click()
    settle(tab)


def fill(tab, label, text):
    tab.locator(f'input[aria-label="{tr(label)}"]').fill(text)
    tab.keyboard.press("Enter")
    settle(tab)


def press(tab, label):
    tab.get_by_role("radio", name=tr(label)).click()


def report(tab):
    return tab.frame_locator("[data-testid=stMain] iframe").locator("main")


def download(tab, label, folder):
    with tab.expect_download() as started:
        tab.get_by_role("button", name=tr(label)).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def districts(path, weeks, names, headers):
    """Cases would be chosen unasked, so next week needs the reading that leaves them out."""
    book, rng = openpyxl.Workbook(), np.random.default_rng(1)
    book.active.append(["<i>2024</i>"])
    book.active.append(headers)
    for week in range(weeks):
        for size, name in enumerate(names, start=1):
            admitted = int(rng.poisson(30 * size * 1.12**week))
            book.active.append([date(2024, 3, 3) + timedelta(weeks=week), name, 9 * admitted, admitted])
            book.active.cell(book.active.max_row, 2).data_type = "s"
    book.create_sheet("Notes").append(["Checked on Mondays"])
    book.save(path)
    return path


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_busy_port_is_a_plain_error(server, command):
    code, _, error = command("app", "--port", server.address.rpartition(":")[2], "--no-browser")
    assert code == 2
    assert "--port" in error


@pytest.mark.parametrize(
    ("locale", "place", "headers", "stem"),
    [
        ("en-GB", "North", ["week_ending", "district", "new cases", "admissions"], "1-1-b-North_{}_forecast"),
        ("zh-CN", "城东区", ["日期", "区县", "新增病例", "新增住院"], "1-1-b-城东区_{}_预测"),
    ],
)
def test_a_workbook_of_districts_through_two_weeks(server, tab, tmp_path, locale, place, headers, stem):
    names, title = ["=1+1", "<b>", place], "=2+2 <b>Wards</b>"
    with language(locale[:2]):
        visit(tab, server, locale)
        upload(tab, districts(tmp_path / "first.xlsx", 14, names, headers))
        expect(tab.locator(".sheet")).to_contain_text("<i>2024</i>")
        for n, role in enumerate(("Date", "Place", "Counts", "Counts"), start=1):
            expect(tab.get_by_role("combobox", name=tr("Role of column {n}", n=n))).to_have_value(tr(role))
        pick(tab, tr("Role of column {n}", n=3), tr("Not used"))
        expect(report(tab).locator(".answer")).to_contain_text(headers[3])
        tab.get_by_text(tr("Correct how it was read")).click()
        pick(tab, "Kind of count", tr("New in each period"))
        pick(tab, "Disease", "Influenza" if locale == "en-GB" else "流感")
        press(tab, "2. Forecast")
        expect(tab.get_by_test_id("stProgress")).to_be_visible()
        expect(report(tab).locator(".board")).to_contain_text("=1+1")
        fill(tab, "Level to watch", "450")
        fill(tab, "Report title", title)
        fill(tab, "Unit of the counts", "<u>")
        expect(report(tab).locator(".answer")).to_contain_text("<u>")
        first = download(tab, "Save for next week", tmp_path)
        assert first.name == stem.format("2024-06-02") + ".zip"

        tab.reload()
        upload(tab, first, "Last week's forecast")
        upload(tab, districts(tmp_path / "second.xlsx", 15, names, headers))
        press(tab, "2. Forecast")
        expect(report(tab).locator("h1")).to_have_text(title)
        expect(tab.get_by_role("spinbutton", name=tr("Level to watch"), exact=True)).to_have_value("450")
        assert set(names) <= set(report(tab).locator(".board td:first-child").all_text_contents())
        assert not re.search("--[a-z]", report(tab).evaluate(WORDS))
        labels = ("Save for next week", "Word", "Excel")
        second, word, excel = (download(tab, label, tmp_path) for label in labels)

    assert (word.name, excel.name) == tuple(stem.format("2024-06-09") + end for end in (".docx", ".xlsx"))
    before, after = (json.loads(zipfile.ZipFile(each).read("summary.json")) for each in (first, second))
    reported = {row[1]: row[3] for row in openpyxl.load_workbook(tmp_path / "second.xlsx").active.values}
    assert after["target"] == headers[3]
    assert [each["region"] for each in after["regions"]] == [each["region"] for each in before["regions"]]
    for region in after["regions"]:
        assert [each["value"] for each in region["thresholds"]] == [450]
        assert region["previous"]["origin"] == "2024-06-02"
        assert region["previous"]["periods"][0]["observed"] == reported[region["region"]]
    assert 'disease = "influenza"' in zipfile.ZipFile(second).read("settings.toml").decode()
    cells = [cell for sheet in openpyxl.load_workbook(excel) for row in sheet.iter_rows() for cell in row]
    assert {*names, title} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
    document = docx.Document(word)
    assert document.paragraphs[0].text == title
    assert set(names) <= {row.cells[0].text for table in document.tables for row in table.rows}


def test_an_example_after_a_file_and_its_other_steps(server, tab, tmp_path):
    pd.DataFrame({"date": DAYS, "cases": COUNTS}).to_csv(tmp_path / "counts.csv", index=False)
    visit(tab, server)
    upload(tab, tmp_path / "counts.csv")
    tab.get_by_text("Correct how it was read").click()
    pick(tab, "Kind of count", "Active cases")
    expect(report(tab).locator(".answer")).to_contain_text("present at the time")
    pick(tab, "Or an example", "Wuhan, early 2020")
    expect(report(tab).locator("h1")).to_contain_text("wuhan_2020")
    expect(report(tab).locator(".answer")).to_contain_text("Read “")
    expect(tab.get_by_text("counts.csv")).to_have_count(0)

    fill(tab, "Dates still incomplete", "2")
    press(tab, "3. Late reports")
    expect(report(tab)).to_contain_text("As “Dates still incomplete” says")
    fill(tab, "Dates still incomplete", "0")
    press(tab, "4. Rt")
    expect(report(tab)).to_contain_text("Ganyani")
    assert download(tab, "Tables", tmp_path).name == "wuhan_2020_2020-02-24_Rt.zip"

    press(tab, "5. What if")
    press(tab, "Had it been sooner or later?")
    expect(report(tab)).to_contain_text("sooner")
    press(tab, "Try my own measure")
    expect(report(tab)).to_contain_text("by 50%")
    tab.get_by_role("slider", name="Cuts transmission by").press("ArrowRight")
    expect(report(tab)).to_contain_text("by 55%")
    settle(tab)
    report(tab).get_by_role("link", name="Read the warnings").click()
    expect(report(tab).get_by_role("heading", name="Warnings")).to_be_in_viewport()

    tab.get_by_text("中文", exact=True).click()
    expect(tab.get_by_role("combobox", name="病种")).to_have_value(re.compile("新冠"))
    expect(report(tab)).to_contain_text(re.compile(r"[\u4e00-\u9fff] ?55%"))


def test_bad_input_is_a_plain_message(server, tab, tmp_path):
    markdown = "**bold** ![](x2.png) <b> --sheet"
    rows = "".join(f"{day},{markdown if n % 9 == 2 else n}\n" for n, day in enumerate(DAYS))
    (tmp_path / "bad.csv").write_text(f"date,cases\n{rows}")
    visit(tab, server)
    upload(tab, tmp_path / "bad.csv")
    expect(tab.get_by_test_id("stAlertContentError")).to_contain_text(markdown)
    expect(tab.get_by_test_id("stAlertContentError")).to_contain_text("give “Decimal mark”")
    expect(tab.locator(".sheet")).to_contain_text(markdown)
    upload(tab, tmp_path / "bad.csv", "Last week's forecast")
    expect(tab.get_by_test_id("stAlertContentError")).to_contain_text("bad.csv is not a saved forecast")
    expect(tab.get_by_test_id("stException")).to_have_count(0)


def test_a_file_of_several_diseases_offers_them(server, tab, tmp_path):
    rows = {"date": DAYS * 2, "disease": np.repeat(["Dengue", "Mumps"], 42), "cases": [*COUNTS, *COUNTS // 3]}
    pd.DataFrame(rows).to_csv(tmp_path / "diseases.csv", index=False)
    visit(tab, server)
    upload(tab, tmp_path / "diseases.csv")
    expect(tab.get_by_text("several measures")).to_contain_text(
        f"“Column of counts: Dengue”: {COUNTS.sum():,} in all"
    )
    tab.get_by_role("button", name="Mumps").click()
    expect(report(tab)).to_contain_text(f"{(COUNTS // 3).sum():,}")
    expect(tab.get_by_role("combobox", name="Column of counts")).to_have_value(re.compile("Mumps"))


def test_a_line_list_gives_its_fatality_and_its_time_to_death(tab, server, tmp_path):
    onset = pd.date_range("2024-03-01", periods=60).repeat(4)
    death = onset + pd.to_timedelta([4, 5, 6] * 80, "D")
    cases = pd.DataFrame({"onset": onset, "death_date": death.where(np.arange(240) % 4 == 0)})
    cases.assign(death_date=cases["death_date"].where(death <= onset[-1])).to_csv(
        path := tmp_path / "list.csv", index=False
    )
    visit(tab, server)
    upload(tab, path)
    press(tab, "6. Delays and severity")
    expect(report(tab).locator(".answer")).to_contain_text("25% of cases die")
    press(tab, "How long?")
    pick(tab, "Earlier date", "onset")
    pick(tab, "Later date", "death_date")
    expect(report(tab).locator(".answer")).to_contain_text(re.compile(r"takes (4\.9|5)"))
    assert "delay.json" in zipfile.ZipFile(download(tab, "Tables", tmp_path)).namelist()


def test_a_reading_is_changed_by_its_menus_and_serves_the_command(server, tab, tmp_path, command):
    rows = [f"{day},{day + timedelta(3)},{n},{2 * n + 1}\n" for day, n in zip(DAYS, COUNTS, strict=True)]
    (path := tmp_path / "odd.csv").write_text("date,<b>qa,**east**,west\n" + "".join(rows))
    visit(tab, server)
    upload(tab, path)
    pick(tab, "Role of column 2", "Date")
    expect(tab.get_by_role("combobox", name="Role of column 1")).to_have_value("Not used")
    for n in (3, 4):
        pick(tab, f"Role of column {n}", "One place's counts")
    tab.get_by_text("The sheet as it was saved").click()
    fill(tab, "Rows to leave out", "43")
    latest = f"in 2 regions, from 4 Mar 2022 to 13 Apr 2022. The latest is {2 * COUNTS[-2] + 1}, for “west”"
    expect(report(tab).locator(".answer")).to_contain_text(latest)
    tab.get_by_text("Correct how it was read").click()
    assert latest in command("inspect", path, "--reading", download(tab, "Download the reading", tmp_path))[1]
