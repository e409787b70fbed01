"""The token, users' text, the keyboard, the themes and a narrow window."""
import json
import os
import shutil
import subprocess
import unittest

from selenium.webdriver import ActionChains, Keys

from harness import SAMPLE, BrowserTest

MARKUP = "<img src=x onerror=alert(1)> it's \"$(echo)\" & 100% Å+"


class Access(BrowserTest):
    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def tab_to(self, selector, text=""):
        wanted = self.find(selector, text)
        for _ in range(60):
            if self.browser.switch_to.active_element == wanted:
                return
            self.press(Keys.TAB)
        self.fail(f"Tab does not reach {selector} {text}")

    def repeat_with_curl(self, **environment):
        return json.loads(subprocess.run(
            ["sh", "-c", self.find("pre").text], env={**os.environ, **environment}, cwd=self.data,
            check=True, capture_output=True).stdout)

    def test_the_token_is_asked_for_and_used_everywhere(self):
        self.serve(token="open-sesame")
        self.visit()
        self.find("#token").send_keys("guess", Keys.ENTER)
        self.find("dialog .objection", "not the token")
        self.find("#token").clear()
        self.find("#token").send_keys("open-sesame", Keys.ENTER)
        self.click("Try the sample")
        result = self.result()
        self.browser.refresh()
        self.find(".shown", "141 atoms")
        self.click("Whole result")
        self.assertEqual(json.loads(self.downloaded("melting-*.json")), result)
        self.assertNotIn("open-sesame", self.browser.page_source + self.browser.current_url)
        self.assertEqual(self.repeat_with_curl(TRAJD_TOKEN="open-sesame")["parameters"],
                         result["parameters"])
        self.click("Sign out", "header")
        self.find("#token")

    def test_names_labels_and_types_stay_text(self):
        file = self.data / f"{MARKUP}.xyz"
        file.write_text("2\n\n<i>A</i> 0 0 0\n<i>B</i> 0 0 3\n" * 2)
        self.serve()
        self.visit()
        self.click("Browse the server")
        self.find("dialog button", file.name)
        self.click("Close", "dialog")
        self.choose_file(file)
        self.find("#chosen", file.name)
        self.click("Lindemann index", ".choices")
        self.type(label=MARKUP)
        self.click("Run")
        result = self.result()
        self.assertEqual(self.find("h1").text, MARKUP)
        self.find("#job-list strong", MARKUP)
        self.find(".heading small", file.name)
        self.find("th", "<i>A</i>")
        self.assertEqual(self.all("main img, nav img, table i"), [])
        self.assertEqual(self.repeat_with_curl()["parameters"], result["parameters"])

    def test_curl_repeats_a_job_that_came_as_a_body(self):
        shutil.copy(SAMPLE, self.data / "it's [1].dump")
        self.serve()
        first = json.loads(subprocess.run(
            ["curl", "-T", SAMPLE, f"{self.daemon.url}/v1/rdf?stop=3&name=it's%20%5B1%5D.dump"],
            check=True, capture_output=True).stdout)
        self.visit(f"jobs/{first['job']}")
        self.assertEqual(self.repeat_with_curl()["counts"], first["counts"])

    def test_a_job_by_keyboard_alone(self):
        shutil.copy(SAMPLE, self.data)
        self.serve()
        self.visit()
        self.tab_to("button", "Browse the server")
        self.press(Keys.ENTER)
        self.tab_to("dialog button", SAMPLE.name)
        self.press(Keys.ENTER)
        self.tab_to("[name=analysis]:checked")
        self.press(Keys.RIGHT, Keys.RIGHT, Keys.TAB, "3.1", Keys.ENTER)
        self.assertEqual(self.result()["parameters"]["cutoff"], 3.1)
        self.tab_to(".particles canvas")
        # The list hears of the job's end later than the page, and then replaces its buttons.
        self.find("#job-list .state.succeeded")
        self.tab_to("#job-list button", "Delete")
        self.press(Keys.ENTER)
        self.tab_to("dialog button", "Delete")
        self.press(Keys.ENTER)
        self.gone("#job-list li")

    def test_themes_and_a_narrow_window(self):
        def brightness():
            colour = self.find("body").value_of_css_property("background-color")
            return int(colour.split("(")[1].split(",")[0])

        def overflow():
            return self.browser.execute_script(
                "const page = document.documentElement; return page.scrollWidth - page.clientWidth")

        command = self.browser.execute_cdp_cmd
        command("Emulation.setDeviceMetricsOverride",
                {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        command("Emulation.setEmulatedMedia",
                {"features": [{"name": "prefers-color-scheme", "value": "dark"}]})
        self.addCleanup(command, "Emulation.clearDeviceMetricsOverride", {})
        self.addCleanup(command, "Emulation.setEmulatedMedia", {"features": []})
        self.serve()
        self.visit()
        self.find(".drop-zone")
        self.assertEqual((overflow(), brightness() < 50), (0, True))
        self.click("Try the sample")
        self.find(".shown", "141 atoms")
        self.assertEqual(overflow(), 0)
        self.find("#theme").send_keys("Light")
        self.browser.refresh()
        self.assertGreater(brightness(), 200)


if __name__ == "__main__":
    unittest.main()
