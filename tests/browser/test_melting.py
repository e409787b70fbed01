"""From a trajectory and its log to the answer, the particle, and a comparison of jobs."""
import struct
import unittest

from selenium.webdriver import ActionChains, Keys

from harness import SAMPLE, BrowserTest

LINES = SAMPLE.read_text().splitlines(keepends=True)
FRAMES = [LINES[first:first + 150] for first in range(0, len(LINES), 150)]

DROP = """
const dataTransfer = new DataTransfer();
arguments[0].forEach(([name, text]) => dataTransfer.items.add(new File([text], name)));
document.querySelector('h1').dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
"""

# Where a point of a curve is, from the middle of the canvas.
PLACE_OF_POINT = """
const [canvas, curve, point] = arguments, chart = Chart.getChart(canvas);
const {x, y} = chart.getDatasetMeta(curve).data[point];
canvas.scrollIntoView({block: 'center'});
return [Math.round(x - chart.width / 2), Math.round(y - chart.height / 2)];
"""

X_TICKS = "return Chart.getChart(arguments[0]).scales.x.ticks.map(({value}) => value)"

# Of the atoms' pixels, the share in yellow, which is the colour of a solid atom.
YELLOW_SHARE = """
const canvas = document.querySelector('.particles canvas');
const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
let [yellow, all] = [0, 0];
for (let at = 0; at < data.length; at += 4) {
  all += data[at + 3] === 255;
  yellow += data[at] > 130 && data[at + 1] > 120 && data[at + 2] < 50;
}
return yellow / all;
"""


def heated_and_cooled():
    """The sample and then its frames backwards, with a log in which it freezes 100 K lower."""
    order = [*range(20, 280), *range(278, 19, -1)]
    dump, log = "", "LAMMPS (2 Aug 2023)\nunits metal\nStep Temp PotEng\n"
    for step, frame in enumerate(order):
        dump += f"ITEM: TIMESTEP\n{step}\n" + "".join(FRAMES[frame][2:])
        temperature = 500.1 + 2.5 * frame - min(max(step - 259, 0), 100)
        log += f"{step} {temperature} {-450 + 0.02 * temperature + 10 * (frame > 158)}\n"
    return dump, log


def clause(transition):
    low, high = transition["temperatures"]
    return f"at {transition['temperature']:.0f} K ({low:.0f} to {high:.0f} K)"


class Melting(BrowserTest):
    def finished_job(self, **parameters):
        job = self.daemon.call("/v1/jobs", {"analysis": "melting", **parameters})["id"]
        self.daemon.call(f"/v1/jobs/{job}?wait=60")
        return self.daemon.call(f"/v1/jobs/{job}/result")

    def click_point(self, curve, point):
        canvas = self.find("[data-plot=lindemann] canvas")
        x, y = self.browser.execute_script(PLACE_OF_POINT, canvas, curve, point)
        ActionChains(self.browser).move_to_element_with_offset(canvas, x, y).click().perform()

    def await_listed(self, titles):
        self.until(lambda: [title.text for title in self.all("#job-list strong")
                            if title.is_displayed()] == titles, f"the list is not {titles}")

    def test_a_dropped_run_and_log_give_the_answer_the_curves_and_the_particle(self):
        dump, log = heated_and_cooled()
        self.serve(data_root=False)
        self.visit()
        self.find(".choices label:has(:checked)", "Melting")
        self.browser.execute_script(DROP, [["log.lammps", log], ["loop.dump", dump]])
        self.find("#chosen", "loop.dump")
        self.find(".file-name", "log.lammps")
        self.click("Run")
        result = self.result()
        melts, freezes = result["transitions"]
        self.assertAlmostEqual(melts["temperature"], 895, delta=25)
        self.assertAlmostEqual(freezes["temperature"], 795, delta=25)
        answer = f"Melts {clause(melts)}, and freezes {clause(freezes)}"
        self.assertEqual(self.find(".answer").text, answer + ".")
        self.find("#job-list .outcome", answer)

        curve = result["curve"]
        turn = curve["temperature"].index(max(curve["temperature"]))
        for name in ["solid", "lindemann", "energy"]:
            self.assertEqual(self.plotted(name), {
                "Heating": [curve["temperature"][:turn + 1], curve[name][:turn + 1]],
                "Cooling": [curve["temperature"][turn:], curve[name][turn:]]})
        canvas = self.find("[data-plot=energy] canvas")
        self.assertIn(
            f"(eV/atom) against Temperature (K) · melting at {melts['temperature']:.0f} K"
            f" · freezing at {freezes['temperature']:.0f} K", canvas.get_attribute("aria-label"))
        self.assertEqual({tick % 50 for tick in self.browser.execute_script(X_TICKS, canvas)}, {0})

        middle = min(curve["frame"], key=lambda frame: abs(frame - melts["frame"]))
        self.find(".particles output", f"Frame {int(middle)} ·")
        # At about 850 K the particle is solid on the way up, and liquid on the way down.
        for leg, first, is_solid in [(0, 0, True), (1, turn, False)]:
            point = next(point for point, temperature in enumerate(curve["temperature"][first:])
                         if abs(temperature - 850) < 15)
            self.click_point(leg, point)
            self.find(".particles output", f"Frame {int(curve['frame'][first + point])} · "
                                           f"{curve['temperature'][first + point]:.0f} K")
            self.until(lambda: (self.browser.execute_script(YELLOW_SHARE) > 0.3) == is_solid,
                       "the colours do not follow")

        self.click("PNG")
        (picture,) = self.until(lambda: [path.read_bytes() for path in self.folder.glob("*.png")
                                         if b"IEND" in path.read_bytes()[-8:]], "no PNG")
        (width,) = struct.unpack(">I", picture[16:20])
        self.assertAlmostEqual(width / self.find(".particles canvas").size["width"], 4, delta=0.1)
        # A picture of that size with no atoms takes far less.
        self.assertGreater(len(picture), 200000)
        for link in self.all("main a.button"):
            self.assertTrue(self.daemon.read("/" + link.get_dom_attribute("href")))

        # The log fits the next trajectory too, but is not that run's.
        self.browser.execute_script("scrollTo(0, 0)")
        self.click("Edit and run again")
        self.find(".file-name", "log.lammps")
        self.choose_file(SAMPLE)
        self.find("#chosen", SAMPLE.name)
        self.assertEqual(self.find("[name=thermo]").get_property("value"), "")

    def test_jobs_are_searched_and_overlaid(self):
        (self.data / "copper.dump").write_text("".join(LINES))
        self.serve()
        whole = self.finished_job(path="copper.dump", temperature=[500, 1200], label="<b>whole")
        part = self.finished_job(path="copper.dump", temperature=[1500, 2200], ids="1-120",
                                 label="part")
        (self.data / "cut.dump").write_text("".join(LINES[20 * 150:120 * 150 + 50]))
        self.finished_job(path="cut.dump", label="cold")
        self.visit()
        self.find("#job-list .outcome", "Stays solid, with no transition · 1 warning")
        self.await_listed(["cold", "part", "<b>whole"])
        search = self.find("#job-search")
        for words, titles in [("STAYS solid", ["cold"]), ("nickel", []),
                              ("copper melts", ["part", "<b>whole"])]:
            search.send_keys(Keys.CONTROL, "a")
            search.send_keys(words)
            self.await_listed(titles)
            self.assertEqual(self.all("#no-match")[0].is_displayed(), not titles)
        for title in ["part", "<b>whole"]:
            self.find(f"[aria-label='Compare {title}']").click()
        self.click("Compare 2 jobs", "#jobs")

        self.find(".comparison th", "Melting point (K)")
        self.assertEqual(
            [[cell.text for cell in row.find_elements("css selector", "th, td")][:3]
             for row in self.all(".comparison tr")[1:]],
            [[job["parameters"]["label"], str(job["atoms"]),
              f"{job['melting_temperature']:.4g}"] for job in [part, whole]])
        self.assertEqual(self.plotted("lindemann"), {
            job["parameters"]["label"]: [job["curve"]["temperature"], job["curve"]["lindemann"]]
            for job in [part, whole]})
        self.click("Melting curves (SVG)")
        drawing = self.downloaded("melting-*.svg")
        for job in [part, whole]:
            self.assertIn(f"Melts {clause(job['transitions'][0])}", drawing)

        other = self.daemon.call("/v1/jobs", {"analysis": "rdf", "path": "copper.dump", "stop": 1})
        self.visit(f"compare/{whole['job']},{other['id']}")
        self.find("main .error", "all of the same analysis")


if __name__ == "__main__":
    unittest.main()
