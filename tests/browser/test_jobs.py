"""A job's life on the page: progress, cancel, resume, delete, warnings and errors."""
import shutil
import unittest

from harness import SAMPLE, BrowserTest

LINES = SAMPLE.read_text().splitlines(keepends=True)
LINES_A_FRAME = 9 + 141


def frames(start, stop):
    return "".join(LINES[start * LINES_A_FRAME:stop * LINES_A_FRAME])


class Jobs(BrowserTest):
    def await_windows(self, count):
        self.until(lambda: len(self.plotted("windows")["Lindemann index"][0]) == count,
                   f"not {count} windows")

    def test_a_button_keeps_the_focus_when_its_job_ends(self):
        growing = self.data / "growing.dump"
        growing.write_text(frames(0, 15))
        self.serve()
        self.visit_new_job("lindemann", path=growing.name, follow=True, stop=20)
        self.find("#job-list .state.running")
        self.browser.execute_script("arguments[0].focus()", self.find("#job-list button", "Delete"))
        with growing.open("a") as file:
            file.write(frames(15, 25))
        self.find("#job-list .state.succeeded")
        self.assertEqual(self.browser.switch_to.active_element.text, "Delete")

    def test_the_curve_grows_through_cancel_and_resume(self):
        growing = self.data / "growing.dump"
        growing.write_text(frames(0, 105))
        self.serve()
        self.visit_new_job("lindemann", path=growing.name, follow=True, window=10)
        self.await_windows(10)
        self.find("#job-list .state.running")
        self.assertEqual(self.all(".notice"), [])
        self.find("#job-list .job-progress", "Waiting for more frames")

        self.click("Cancel")
        self.find("#job-list .state.cancelled")
        self.find("[data-code=no_transition]")
        with growing.open("a") as file:
            file.write(frames(105, 255))
        self.click("Resume", "#job-list")
        self.await_windows(25)
        self.assertRegex(self.find(".headline .card", "Melts at").text, r"frame \d.*\n.*so far")

        self.click("Delete")
        self.click("Keep", "dialog")
        self.gone("dialog")
        self.assertEqual(len(self.daemon.call("/v1/jobs")["jobs"]), 1)
        link = self.browser.current_url
        self.click("Delete")
        self.click("Delete", "dialog")
        self.gone("#job-list li")
        self.browser.get(link)
        self.find("h1", "no such job")

    def test_a_long_job_from_elsewhere_is_listed_with_its_time_left(self):
        # Minutes of work, which the test does not wait for.
        (self.data / "long.dump").write_text(frames(0, 280) * 10)
        self.serve("--threads", "1")
        self.visit()
        self.find("#no-jobs")
        self.daemon.call("/v1/jobs", {"analysis": "neighbours", "path": "long.dump", "k": 3000})
        self.assertRegex(self.find("#job-list .job-progress", "left").text, r"^\d+% · .*frames")
        self.find("#job-list progress[value]")
        self.click("Cancel", "#job-list")
        self.find("#job-list .state.cancelled")

    def test_warnings_and_errors_are_explained(self):
        (self.data / "cut.dump").write_text(frames(0, 3)[:-500])
        (self.data / "bad.dump").write_text("".join(LINES[:200] + ["52 Cu 1 x 3\n"] + LINES[201:]))
        self.serve()
        self.visit_new_job("lindemann", path="cut.dump")
        (warning,) = self.result()["warnings"]
        self.assertIn(warning["message"], self.find(".warning", "ends inside a frame").text)
        self.visit_new_job("lindemann", path="bad.dump")
        self.assertIn("Frame 1 · Line 201", self.find(".error", "The file is damaged").text)
        self.find("#job-list .state.failed")
        self.assertNotIn("Resume", [button.text for button in self.all("button")])

        self.daemon.stop()
        self.find("#connection", "does not answer")

    def test_continued_and_merged_jobs(self):
        (self.data / "first.dump").write_text(frames(0, 20))
        (self.data / "second.dump").write_text(frames(20, 30))
        self.serve()
        parts = []
        for name in ["first.dump", "second.dump"]:
            self.visit_new_job("neighbours", path=name, cutoff=3.1, per_atom=True)
            parts.append(self.result()["job"])
        self.visit_new_job("neighbours", merge=parts)
        self.assertEqual(self.result()["frames"], 30)
        self.find("h1", "Merged jobs")
        self.assertEqual(self.all(".particles, .notice"), [])
        self.visit_new_job("neighbours", path="second.dump", continue_from=parts[0])
        self.result()
        self.find(".shown", "141 atoms")

    def test_older_jobs_and_the_filter(self):
        shutil.copy(SAMPLE, self.data / "run.dump")
        self.serve()
        for number in range(52):
            job = self.daemon.call("/v1/jobs", {"analysis": "lindemann", "path": "run.dump",
                                                "stop": 2 if number else 1, "label": f"#{number}"})
            self.daemon.call(f"/v1/jobs/{job['id']}?wait=60")
        self.visit()
        self.click("Show older jobs", "#jobs")
        self.find("#job-list strong", "#0")
        self.assertEqual(self.find("#job-list").get_attribute("childElementCount"), "52")
        self.find("#job-filter").send_keys("Failed")
        self.gone("#job-list .succeeded")
        self.find("#job-list strong", "#0")


if __name__ == "__main__":
    unittest.main()
