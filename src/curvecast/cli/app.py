"""Start the local web app, for `curvecast app`."""

import os
import socket
import threading
import time
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, TypedDict

from curvecast.api.options.declaration import COMMON, Option
from curvecast.core.errors import bad_input
from curvecast.core.text.i18n import tr
from curvecast.core.text.messages import current_language

_LOOPBACK = "127.0.0.1"
_USUAL_PORTS = range(8501, 8521)
_SCRIPT = Path(__file__).parents[1] / "app" / "streamlit_app.py"
#: Given as flags, these override whatever Streamlit settings the user has for other apps.
_SETTINGS = (
    f"--server.address={_LOOPBACK}",
    f"--server.allowedHosts={_LOOPBACK}",
    "--server.allowedHosts=localhost",
    "--server.enableCORS=true",
    f"--server.corsAllowedOrigins=http://{_LOOPBACK}",
    f"--browser.serverAddress={_LOOPBACK}",
    "--global.developmentMode=false",
    "--global.disableWidgetStateDuplicationWarning=true",
    "--server.enableXsrfProtection=true",
    "--server.xsrfCookieSameSite=lax",
    "--server.enableStaticServing=false",
    "--server.enableAgentApi=false",
    "--server.sslCertFile=",
    "--server.sslKeyFile=",
    "--server.headless=true",
    "--server.baseUrlPath=",
    "--server.fileWatcherType=none",
    "--browser.gatherUsageStats=false",
    "--client.toolbarMode=minimal",
    "--client.showErrorDetails=none",
    "--client.showErrorLinks=false",
    "--logger.hideWelcomeMessage=true",
    "--logger.level=warning",
    "--runner.magicEnabled=false",
    "--theme.base=light",
    "--theme.primaryColor=#0072B2",
)


class AppOptions(TypedDict, total=False):
    """The flags of `curvecast app`."""

    port: Annotated[int | None, Option(COMMON, "The default is the first free port from 8501.")]
    no_browser: Annotated[bool, Option(COMMON, "Do not open a browser.", default=False)]
    folder: Annotated[
        str | None,
        Option(
            COMMON,
            "Keep the work in this folder, and show it to everyone who opens the page. The default is a "
            "folder for each browser.",
        ),
    ]


def serve(port: int | None = None, no_browser: bool = False, folder: str | None = None) -> None:
    """Run the app until it is interrupted."""
    if not find_spec("streamlit"):
        raise bad_input("The app needs Streamlit. Install it with: pip install streamlit")
    from streamlit import net_util
    from streamlit.web.cli import main as streamlit

    from curvecast.data import limits

    port = _free_port(port)
    # To judge a page from elsewhere, Streamlit would ask the internet for this computer's addresses.
    vars(net_util).update(get_internal_ip=lambda: None, get_external_ip=lambda: None)
    largest = f"--server.maxUploadSize={limits.BYTES.most // 10**6}"
    os.environ["LANGUAGE"] = current_language()
    os.environ["CURVECAST_APP_FOLDER"] = str(Path(folder).expanduser().absolute()) if folder else ""
    threading.Thread(target=_announce, args=(port, not no_browser), daemon=True).start()
    streamlit(["run", str(_SCRIPT), f"--server.port={port}", largest, *_SETTINGS], standalone_mode=False)


def _free_port(asked: int | None) -> int:
    if asked is not None and not 1 <= asked <= 65535:
        raise bad_input("--port is {port}; give a number from 1 to 65535.", port=asked)
    for port in [asked] if asked else _USUAL_PORTS:
        try:
            socket.create_server((_LOOPBACK, port)).close()
        except OSError:
            continue
        return port
    raise bad_input("Port {port} is not free. Choose another with --port.", port=port)


def _announce(port: int, open_browser: bool) -> None:
    """Give the address once the server answers there."""
    while True:
        with socket.socket() as probe:
            if probe.connect_ex((_LOOPBACK, port)) == 0:
                break
        time.sleep(0.1)
    address = f"http://{_LOOPBACK}:{port}"
    print(tr("curvecast is at {address} (press Ctrl+C to stop).", address=address), flush=True)
    if open_browser:
        webbrowser.open(address)
