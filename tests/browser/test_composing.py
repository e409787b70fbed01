"""From a file to a running job: uploads, the data roots, the form and the estimate."""
import shutil
import unittest

from harness import SAMPLE, BrowserTest

DROP = """
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([arguments[1]], arguments[0]));
document.querySelector('h1').dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
"""


class Composing(BrowserTest):
    def limit_upload(self, bytes_a_second):
        self.browser.set_network_conditions(latency=0, download_throughput=-1,
                                            upload_throughput=bytes_a_second)
        self.addCleanup(self.browser.delete_network_conditions)

    def test_from_upload_to_plot(self):
        self.serve(data_root=False)
        self.visit()
        self.choose_file(SAMPLE)
        self.click("Lindemann index", ".choices")
        self.type(window="10", temperature="500, 1200")
        self.assertIn("141", self.find("#estimate[aria-busy=false]", "280").text)
        self.click("Run")
        result = self.result()
        windows = result["windows"]
        self.assertEqual(self.plotted("windows")["Lindemann index"],
                         [windows["temperature"], windows["index"]])
        # The sample's potential energy jumps at 900 K.
        melting = f"T = {result['melting']['temperature']:.4g}"
        self.assertAlmostEqual(result["melting"]["temperature"], 900, delta=25)
        self.find(".headline dd", melting)
        self.find(f"[data-plot=windows] canvas[aria-label*='melting at {melting}']")

    def test_the_sample_needs_no_data_root_and_goes_up_once(self):
        self.serve(data_root=False)
        for _ in range(2):
            self.visit()
            self.click("Try the sample")
            result = self.result()
            self.assertEqual((result["atoms"], result["frames"]), (141, 280))
            self.find(".shown", "141 atoms")
        self.assertEqual(len(self.daemon.call("/v1/trajectories")["trajectories"]), 1)
        fetched = self.browser.execute_script(
            "return performance.getEntriesByType('resource').map(({name}) => name)")
        self.assertEqual({name.split("/")[2] for name in fetched}, {self.daemon.url.split("/")[2]})

    def test_an_upload_shows_its_progress_and_can_be_cancelled(self):
        self.serve()
        self.visit()
        self.limit_upload(20000)
        self.choose_file(SAMPLE)
        self.assertRegex(self.find(".transfer small", "left").text, r"^\d+% · .* of 943 KiB")
        self.click("Cancel")
        self.gone(".transfer")
        self.assertEqual(self.daemon.call("/v1/trajectories")["trajectories"], [])

    def test_dropped_files_are_taken_or_refused_with_a_reason(self):
        self.serve("--max-upload", "1K")
        self.visit()
        self.find(".drop-zone")
        self.browser.execute_script(DROP, "notes.txt", "Dear all,\n")
        self.find(".transfer [data-code=unknown_format]")
        self.browser.execute_script(DROP, "long.xyz", "x" * 2000)
        self.find(".transfer [data-code=too_large]", "--max-upload")
        self.browser.execute_script(DROP, "pair.xyz", "2\n\nAr 0 0 0\nAr 0 0 3\n" * 2)
        self.find("#chosen", "pair.xyz")
        self.click("Earlier uploads (1)")
        self.click("Delete", ".entries")
        self.click("Delete", "dialog")
        self.gone("#chosen strong")
        self.assertEqual(self.daemon.call("/v1/trajectories")["trajectories"], [])

    def test_a_file_on_the_server_with_a_setting_to_mend(self):
        (self.data / "runs").mkdir()
        shutil.copy(SAMPLE, self.data / "runs/a&b #1.dump")
        self.serve()
        self.visit()
        self.click("Browse the server")
        self.click("runs", "dialog .entries")
        self.click("a&b #1.dump", "dialog")
        self.click("Neighbours", ".choices")
        self.type(cutoff="3,1")
        self.find("[name=cutoff][aria-invalid=true] + .objection", "3,1")
        self.type(cutoff="3.1")
        self.click("Frames, atoms and cell")
        self.type(stop="50", ids="1-100")
        self.find("#estimate[aria-busy=false] .facts", "Atoms100Frames50")
        self.click("Run")
        first = self.result()
        self.assertEqual((first["atoms"], first["frames"]), (100, 50))

        self.browser.refresh()
        self.click("Edit and run again")
        self.type(cutoff="4")
        self.click("Run")
        self.assertEqual(self.result()["parameters"], {**first["parameters"], "cutoff": 4})


if __name__ == "__main__":
    unittest.main()
