"""A real daemon and a headless Chromium, for tests that use the dashboard as a person would."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
import urllib.request
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "sample/copper.lammpstrj"
PATIENCE_SECONDS = 60

FIND = """
const [selector, text] = arguments;
const all = [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility());
const found = all.find((each) => text && each.textContent === text) ??
  all.find((each) => each.textContent.includes(text));
return found?.disabled ? null : found;
"""

# Everything here is on this machine.
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1,localhost"


class Daemon:
    def __init__(self, folder, *flags, token=None):
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        if token:
            (folder / "token").write_text(token)
            flags += ("--token-file", folder / "token")
        self.process = subprocess.Popen(
            [os.environ.get("TRAJD_PROGRAM", ROOT / "build/server/trajd"), "--port", "0",
             "--state-dir", folder / "state", *flags],
            env={name: value for name, value in os.environ.items() if "TRAJD_" not in name},
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        with self.process.stdout as lines:
            self.url = lines.readline().split()[-1]

    def read(self, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        with urllib.request.urlopen(
                urllib.request.Request(self.url + path, data, self.headers)) as answer:
            return answer.read()

    def call(self, path, body=None):
        return json.loads(self.read(path, body))

    def stop(self):
        self.process.terminate()
        self.process.wait()


def open_browser(folder):
    options = webdriver.ChromeOptions()
    # The sandbox cannot start as root or in most containers, and only our own page is opened.
    for flag in ["headless=new", "no-sandbox", "disable-dev-shm-usage", "disable-gpu",
                 "no-proxy-server", "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 "window-size=1400,1000", f"user-data-dir={folder}/profile"]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium writes under the home folder, which may not be the user's to write.
    home = dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"], str(folder))
    service = Service(shutil.which("chromedriver"), env={**os.environ, **home})
    return webdriver.Chrome(service=service, options=options)


class Page:
    """Finds things as a person does, by their words, and waits until they are there."""

    def until(self, condition, what):
        return WebDriverWait(self.browser, PATIENCE_SECONDS, 0.03,
                             [StaleElementReferenceException]).until(lambda _: condition(), what)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector, text=""):
        return self.until(lambda: self.browser.execute_script(FIND, selector, text),
                          f"no {selector} {text}")

    def gone(self, selector):
        self.until(lambda: not self.all(selector), f"{selector} stays")

    def click(self, text, within="main"):
        self.until(lambda: self.find(f"{within} :is(button, a, summary, label)", text).click()
                   or True, f"cannot click {text}")

    def type(self, **fields):
        for name, text in fields.items():
            field = self.find(f"[name={name}]")
            field.clear()
            field.send_keys(text)

    def choose_file(self, path):
        self.find(".drop-zone")
        self.all("input[type=file]")[0].send_keys(str(path))

    def plotted(self, name):
        """What Chart.js holds for a plot: the x and y of each series, by label."""
        return dict(self.browser.execute_script(
            "return Chart.getChart(arguments[0]).data.datasets.map(({label, data}) =>"
            " [label, [data.map(({x}) => x), data.map(({y}) => y)]])",
            self.find(f"[data-plot={name}] canvas")))


class BrowserTest(Page, unittest.TestCase):
    """The tests of a class share a browser. Each has its own daemon, and so its own origin."""

    @classmethod
    def setUpClass(cls):
        cls.browser = open_browser(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.data = self.folder / "data"
        self.data.mkdir()
        self.browser.execute_cdp_cmd(
            "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(self.folder)})

    def tearDown(self):
        """No script error, and nothing that the content policy blocked."""
        self.browser.get("about:blank")
        self.assertEqual([entry["message"] for entry in self.browser.get_log("browser")
                          if entry["level"] == "SEVERE" and entry["source"] != "network"], [])

    def serve(self, *flags, token=None, data_root=True):
        roots = ["--data-root", self.data] if data_root else []
        self.daemon = Daemon(self.folder, *flags, *roots, token=token)
        self.addCleanup(self.daemon.stop)

    def visit(self, route=""):
        self.browser.get(f"{self.daemon.url}/#/{route}")

    def visit_new_job(self, analysis, **parameters):
        job = self.daemon.call("/v1/jobs", {"analysis": analysis, **parameters})
        self.visit(f"jobs/{job['id']}")

    def result(self):
        """That of the job on the page, straight from the API, once the page shows it."""
        job = self.until(lambda: self.browser.current_url.partition("#/jobs/")[2], "no job")
        self.find(f"main a[href*='{job}']")
        self.find("main .state.succeeded")
        self.until(lambda: "so far" not in self.find(".headline").text, "still partial")
        return self.daemon.call(f"/v1/jobs/{job}/result")

    def downloaded(self, pattern):
        return self.until(lambda: [path.read_text() for path in self.folder.glob(pattern)
                                   if path.stat().st_size], f"no download {pattern}")[0]
