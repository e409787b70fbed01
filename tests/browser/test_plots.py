"""The plots hold the result's numbers, and can be read."""
import shutil
import unittest

from selenium.webdriver import ActionChains, Keys

from harness import ROOT, SAMPLE, BrowserTest

X_RANGE = "const {min, max} = Chart.getChart(arguments[0]).scales.x; return [min, max]"


class Plots(BrowserTest):
    def setUp(self):
        super().setUp()
        shutil.copy(SAMPLE, self.data / "copper.dump")
        shutil.copy(ROOT / "tests/data/alloy.extxyz", self.data)
        self.serve()

    def test_shells_and_the_running_index(self):
        self.visit_new_job("lindemann", path="copper.dump", start=100, stop=150, window=10,
                           shells=3, per_frame=True, every=20)
        result = self.result()
        self.assertEqual(self.plotted("per_frame")["Lindemann index"],
                         [[19, 39, 49], result["per_frame"]])
        self.assertEqual(self.plotted("shells")["Lindemann index"],
                         [result["shells"]["radius"], result["shells"]["index"]])
        self.assertEqual(self.plotted("window_shells")["Shell 3 (surface)"],
                         [[4.5, 14.5, 24.5, 34.5, 44.5],
                          [row[2] for row in result["windows"]["shells"]]])
        self.find("[data-plot=per_frame] canvas[aria-label*='among those used']")
        self.find(".headline .card", "numbered here among those used")

    def test_a_falling_ramp_is_read_by_key_and_zoomed(self):
        self.visit_new_job("lindemann", path="copper.dump", window=10, temperature=[1200, 500])
        coldest = self.result()["windows"]["index"][-1]
        canvas = self.find("[data-plot=windows] canvas")
        canvas.send_keys(Keys.HOME)
        self.find("[data-plot=windows] [role=status]", f"Lindemann index: {coldest:.5g}")
        whole = self.browser.execute_script(X_RANGE, canvas)
        ActionChains(self.browser).click_and_hold(canvas).move_by_offset(90, 0).release().perform()
        low, high = self.browser.execute_script(X_RANGE, canvas)
        self.assertTrue(700 < low < high < 1000, (low, high))
        canvas.send_keys("-")
        self.assertEqual(self.browser.execute_script(X_RANGE, canvas), whole)

    def test_the_histogram_and_the_nearest(self):
        self.visit_new_job("neighbours", path="copper.dump", cutoff=3.1, per_frame=True)
        result = self.result()
        counts, shares = self.plotted("histogram")["Share of atoms (%)"]
        self.assertEqual(counts, list(range(result["min"], result["max"] + 1)))
        self.assertAlmostEqual(sum(n * share / 100 for n, share in zip(counts, shares)),
                               result["mean"])
        self.assertEqual(self.plotted("per_frame")["Least"][1], result["per_frame"]["min"])
        self.visit_new_job("neighbours", path="copper.dump", k=3)
        distances = self.result()["kth_distance"]
        self.assertEqual(self.plotted("kth_distance")["Mean distance"], [[1, 2, 3], distances])

    def test_partials(self):
        self.visit_new_job("rdf", path="alloy.extxyz", partials=True, r_max=4, bins=8)
        result = self.result()
        g, coordination = self.plotted("g"), self.plotted("coordination")
        self.assertEqual(g["All"], [result["r"], result["g"]])
        self.assertGreater(len(result["partials"]), 1)
        for name, partial in result["partials"].items():
            self.assertEqual(coordination[name],
                             [[edge / 2 for edge in range(1, 9)], partial["coordination"]])
            (drawn,) = {name, "-".join(reversed(name.split("-")))} & g.keys()
            for shown, value in zip(g[drawn][1], partial["g"], strict=True):
                self.assertAlmostEqual(shown, value)
        self.click("All", "[data-plot=g] .legend")
        self.assertFalse(self.browser.execute_script(
            "return Chart.getChart(arguments[0]).isDatasetVisible(0)",
            self.find("[data-plot=g] canvas")))

    def test_the_form_takes_auto_or_a_number(self):
        for typed, is_kept in [("3.25", True), ("auto", False)]:
            self.visit()
            self.choose_file(SAMPLE)
            self.click("Which atoms are fcc")
            self.type(cutoff=typed)
            self.find("#estimate[aria-busy=false]", "280")
            self.click("Run")
            result = self.result()
            self.assertEqual(result["parameters"]["cutoff"] == 3.25, is_kept)
            self.assertEqual(self.plotted("per_frame")["Solid"],
                             [list(range(280)), result["per_frame"]["solid"]])
            self.assertEqual(self.plotted("bond_order")["q6"][1], result["per_frame"]["q6"])
            self.find(".headline dd", f"{result['solid']:.1%}")

    def test_neighbours_opens_with_auto_which_voronoi_replaces(self):
        for voronoi in (False, True):
            self.visit()
            self.choose_file(SAMPLE)
            self.click("Neighbours", ".choices")
            if voronoi:
                self.find("[name=voronoi]").click()
            self.find("#estimate[aria-busy=false]", "280")
            self.click("Run")
            result = self.result()
            self.assertEqual("per_atom_volume" in result, voronoi)
            self.assertEqual(result["parameters"]["cutoff"] is None, voronoi)

    def test_the_msd_is_drawn_against_time_on_logarithmic_axes(self):
        self.visit_new_job("msd", path="copper.dump", start=200, frame_time=0.5, fit=[2, 8])
        result = self.result()
        self.assertEqual(list(self.plotted("msd").values()), [[result["time"], result["msd"]]])
        self.assertEqual(self.browser.execute_script(
            "return Chart.getChart(arguments[0]).scales.y.type",
            self.find("[data-plot=msd] canvas")), "logarithmic")
        self.find(".headline dd", "±")

    def test_every_download_exists(self):
        flags = {"per_atom": True, "per_frame": True}
        for analysis, parameters in [
                ("lindemann", {**flags, "per_atom_per_frame": True, "window": 2, "shells": 2}),
                ("neighbours", {**flags, "cutoff": 3, "pairs": True}),
                ("neighbours", {"k": 2}), ("structure", {**flags, "per_atom_per_frame": True}),
                ("neighbours", {**flags, "voronoi": True}), ("msd", flags),
                ("rdf", {"partials": True}), ("rdf", {})]:
            self.visit_new_job(analysis, path="copper.dump", stop=4, **parameters)
            self.result()
            links = [link.get_dom_attribute("href") for link in self.all("main a.button")]
            self.assertGreater(len(links), 3)
            for link in links:
                self.assertTrue(self.daemon.read(f"/{link}"), link)
        self.click("CSV", "[data-plot=g]")
        self.assertEqual(len(self.downloaded("rdf-*.csv").splitlines()), 1 + 200)


if __name__ == "__main__":
    unittest.main()
