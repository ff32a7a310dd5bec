"""The app in Chromium, on one server, started by a user whose own Streamlit settings switch its checks off.

What needs no browser is in test_app.py, which costs far less.
"""

import base64
import json
import os
import re
import socket
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from curvecast.core.text.i18n import language, tr

CASES = Path(__file__).parents[1] / "cases" / "office"
LAX = """
[server]
enableCORS = false
enableXsrfProtection = false
corsAllowedOrigins = ["http://elsewhere.invalid"]
maxUploadSize = 1
sslCertFile = "absent.pem"
sslKeyFile = "absent.key"
[runner]
postScriptGC = false
[browser]
serverAddress = "elsewhere.invalid"
"""
#: Any attempt to reach beyond this computer is stopped before it is made, and noted.
PROGRAM = """
import pathlib, sys
def guard(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        if "127.0.0.1" not in repr(arguments[event in ("socket.connect", "socket.sendto")]):
            pathlib.Path("reached").write_text(repr(arguments))
            raise OSError("no network")
sys.addaudithook(guard)
from curvecast.cli.main import main
main()
"""
#: Without a graphics card, a turning spinner takes more CPU time than the work that it stands for.
STILL = """
const still = new CSSStyleSheet();
still.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important }");
document.adoptedStyleSheets.push(still);
"""

expect.set_options(timeout=120_000)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit/config.toml").write_text(LAX)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = [sys.executable, "-c", PROGRAM, "app", "--port", str(port), "--no-browser"]
    variables = {**os.environ, "CURVECAST_DATA": str(folder / "data"), "LOKY_MAX_CPU_COUNT": "1"}
    with subprocess.Popen(arguments, cwd=folder, env=variables, stdout=subprocess.PIPE, text=True) as process:
        process.port, process.address = port, f"http://127.0.0.1:{port}"
        try:
            assert any(process.address in line for line in process.stdout)
            yield process
        finally:
            process.terminate()
            process.communicate(timeout=60)
    assert not (folder / "reached").exists()


def ask(server, method, path, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request(method, path, headers={name.replace("_", "-"): text for name, text in headers.items()})
    answer = connection.getresponse()
    connection.close()
    return answer


def test_only_the_apps_own_page_may_connect(server):
    handshake = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec_WebSocket_Version": "13",
        "Sec_WebSocket_Key": base64.b64encode(os.urandom(16)).decode(),
    }
    for origin, status in ((server.address, 101), ("http://elsewhere.invalid", 403)):
        assert ask(server, "GET", "/_stcore/stream", Origin=origin, **handshake).status == status
    health = ask(server, "GET", "/_stcore/health", Origin="http://elsewhere.invalid")
    assert health.getheader("Access-Control-Allow-Origin") is None


def test_an_upload_needs_the_pages_token(server):
    assert ask(server, "PUT", "/_stcore/upload_file/session/file").status == 403


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_a_busy_port_is_a_plain_error(server, command):
    code, _, error = command("app", "--port", server.port, "--no-browser")
    assert code == 2
    assert "--port" in error


def visit(tab, server, locale="en-US"):
    agent = {"userAgent": tab.evaluate("navigator.userAgent"), "acceptLanguage": locale}
    tab.context.new_cdp_session(tab).send("Emulation.setUserAgentOverride", agent)
    tab.add_init_script(STILL)
    tab.goto(server.address)


def settle(tab):
    """A control that is used while the page is redrawn may lose its focus."""
    tab.wait_for_timeout(400)
    tab.locator("[data-test-script-state=notRunning]").wait_for()


def upload(tab, path):
    tab.get_by_test_id("stFileUploader").first.locator("input").set_input_files(path)


def report(tab):
    return tab.frame_locator("[data-testid=stMain] iframe").locator("main")


def download(tab, label, folder):
    with tab.expect_download() as started:
        tab.get_by_role("button", name=tr(label)).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


@pytest.mark.parametrize(
    ("locale", "file", "disease", "place"),
    [
        ("en-GB", "notifiable_wk{}.xlsx", "Varicella", "Linping"),
        ("zh-CN", "传染病周报_2026年第{}周.xlsx", "水痘", "临平区"),
    ],
)
def test_an_offices_workbook_through_two_weeks(server, tab, tmp_path, locale, file, disease, place):
    first_alert = report(tab).locator("tbody tr").first.locator("td")
    level = tab.locator("[data-testid=stMain] input[type=number]").first
    with language(locale[:2]):
        visit(tab, server, locale)
        assert "1GB" in tab.get_by_test_id("stFileUploaderDropzoneInstructions").first.text_content()
        upload(tab, CASES / file.format(49))
        expect(report(tab).locator("h1")).to_contain_text("49")
        assert first_alert.all_text_contents()[:3] == [disease, place, "92"]
        settle(tab)
        report(tab).get_by_role("button", name=re.compile(f"{disease} · {place}: ●")).click()
        expect(report(tab).locator("h1")).to_contain_text(place)
        expect(report(tab).locator("header")).to_contain_text(disease)
        settle(tab)
        level.fill("77")
        level.press("Enter")
        expect(report(tab)).to_contain_text(re.compile(r"(?<![\d,.])77(?!\d)"))
        settle(tab)

        tab.reload()
        expect(report(tab).locator("h1")).to_contain_text(place)
        expect(level).to_have_value("77")
        settle(tab)
        page = download(tab, "Web page", tmp_path)
        assert page.name == f"{disease}_{place}_2026-12-06_{tr('forecast')}.html"

        upload(tab, CASES / file.format(50))
        expect(report(tab).locator("h1")).to_contain_text("50")
        assert first_alert.all_text_contents()[:3] == [disease, place, "111"]
        settle(tab)
        saved = zipfile.ZipFile(download(tab, "Save for next week", tmp_path))

    regions = json.loads(saved.read("summary.json"))["regions"]
    assert [each["previous"]["origin"] for each in regions] == ["2026-12-06"] * 60
    assert regions[0]["previous"]["periods"][0]["observed"] == 111
    levels = {(r["disease"], r["region"], each["value"]) for r in regions for each in r["thresholds"]}
    assert levels == {(disease, place, 77)}
