"""The particle view, judged by its pixels."""
import itertools
import unittest

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

from harness import BrowserTest

# The mean place, from 0 to 1, of the yellow pixels and of the purple ones: the colour bar's ends.
FIND_COLOURS = """
const canvas = document.querySelector('.particles canvas'), {width, height} = canvas;
const {data} = canvas.getContext('2d').getImageData(0, 0, width, height);
const isYellow = (r, g, b) => r > 130 && g > 120 && b < 50;
const isPurple = (r, g, b) => r > 30 && g < 8 && b > 40;
return [isYellow, isPurple].map((is) => {
  let [x, y, count] = [0, 0, 0];
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (is(data[4 * pixel], data[4 * pixel + 1], data[4 * pixel + 2])) {
      x += pixel % width / width;
      y += pixel / width / height;
      count++;
    }
  }
  return count ? [x / count, y / count] : null;
});
"""

# Which of OVITO's green for fcc and blue for bcc are on the canvas.
FIND_KINDS = """
const canvas = document.querySelector('.particles canvas'), {width, height} = canvas;
const {data} = canvas.getContext('2d').getImageData(0, 0, width, height);
const seen = new Set();
for (let at = 0; at < data.length; at += 4) {
  const [r, g, b] = data.subarray(at, at + 3);
  if (r > 50 && r === b && g > 2.3 * r) seen.add('fcc');
  if (r > 50 && r === g && b > 2.3 * r) seen.add('bcc');
}
return [...seen];
"""


def side_of(share):
    return 0 if abs(share - 0.5) < 0.03 else 1 if share > 0.5 else -1


def write_frames(path, frames, comment=""):
    path.write_text("".join(
        f"{len(atoms)}\n{comment}\n" + "".join(f"Ar {x} {y} {z}\n" for x, y, z in atoms)
        for atoms in frames))


def lattice(basis, cells, lengths):
    return [[(place + offset) * length / count
             for place, offset, length, count in zip(cell, atom, lengths, cells)]
            for cell in itertools.product(*map(range, cells)) for atom in basis]


class Particles(BrowserTest):
    def await_yellow(self, sides):
        """Right of the middle and below it are 1, left and above -1. None is out of sight."""
        def matches():
            yellow = self.browser.execute_script(FIND_COLOURS)[0]
            return (yellow and tuple(map(side_of, yellow))) == sides
        self.until(matches, f"yellow is not at {sides}")

    def bar_ends(self):
        return [float(end.get_property("value")) for end in self.all(".colour-bar [type=number]")]

    def show_row(self, xs, comment=""):
        """Atoms on a line along x, of which one has the most neighbours."""
        write_frames(self.data / "row.xyz", [[(x, 0, 0) for x in xs]], comment)
        self.serve()
        self.visit_new_job("neighbours", path="row.xyz", cutoff=1.1, per_atom=True)
        self.find(".shown", "5 atoms")
        return self.find(".particles canvas")

    def test_atoms_are_coloured_turned_and_sliced(self):
        canvas = self.show_row([0, 2, 4, 5, 6])
        self.assertEqual(self.bar_ends(), [0, 2])
        canvas.send_keys("z")
        self.await_yellow((1, 0))
        yellow, purple = self.browser.execute_script(FIND_COLOURS)
        self.assertLess(purple[0], 0.4)
        ActionChains(self.browser).move_to_element_with_offset(
            canvas, round((yellow[0] - 0.5) * canvas.size["width"]), 0).perform()
        self.find(".pointed", "Atom 4 · type Ar · 2")

        canvas.send_keys("y")
        self.await_yellow((0, -1))
        canvas.send_keys("x")
        self.await_yellow(None)
        self.find("[aria-label='Depth of the slice']").send_keys(Keys.RIGHT * 5)
        self.find(".shown", "4 of 5 atoms")
        self.await_yellow((0, 0))
        self.find("[aria-label='Depth of the slice']").send_keys(Keys.HOME)
        ActionChains(self.browser).drag_and_drop_by_offset(canvas, -150, 0).perform()
        self.await_yellow((-1, 0))

    def test_a_particle_across_a_face_is_kept_together(self):
        canvas = self.show_row([35, 37, 39, 0, 1], 'Lattice="40 0 0 0 40 0 0 0 40"')
        canvas.send_keys("z")
        self.await_yellow((1, 0))
        self.click("Keep together")
        self.await_yellow((-1, 0))

    def test_the_slider_follows_the_windows(self):
        # The first atom moves in the first window, and the last in the second.
        frames = [[(0.5 * (k == 2), 0, 0), (3, 0, 0), (6, 0, 0), (9 + 0.5 * (k == 6), 0, 0)]
                  for k in range(8)]
        write_frames(self.data / "row.xyz", frames)
        self.serve()
        self.visit_new_job("lindemann", path="row.xyz", window=4, per_atom_per_window=True)
        self.find(".particles output", "Frame 4")
        self.find(".particles canvas").send_keys("z")
        self.await_yellow((1, 0))
        self.find("[aria-label=Frame]").send_keys(Keys.HOME)
        self.find(".particles output", "Frame 0")
        self.await_yellow((-1, 0))

    def test_the_slider_follows_a_thinned_series(self):
        # The first atom moves in frame 2, and the last much more in frame 6.
        frames = [[(0.2 * (k == 2), 0, 0), (3, 0, 0), (6, 0, 0), (9 + 2 * (k == 6), 0, 0)]
                  for k in range(8)]
        write_frames(self.data / "row.xyz", frames)
        self.serve()
        self.visit_new_job("lindemann", path="row.xyz", start=1, every=3, per_atom_per_frame=True)
        self.find(".particles output", "Frame 7")
        self.find(".particles canvas").send_keys("z")
        self.await_yellow((1, 0))
        self.find("[aria-label=Frame]").send_keys(Keys.HOME)
        self.find(".particles output", "Frame 3")
        self.await_yellow((-1, 0))
        self.assertAlmostEqual(self.bar_ends()[1], max(self.result()["per_atom_per_frame"][0]),
                               places=5)
        self.click("Play")
        self.find(".particles output", "Frame 7")

        (self.data / "row.xyz").unlink()
        self.browser.refresh()
        self.find(".particles .error", "no longer be opened")

    def test_atoms_are_coloured_by_kind_or_by_a_number(self):
        # The same 64 atoms are fcc, and then bcc.
        fcc = lattice([(0, 0, 0), (0, .5, .5), (.5, 0, .5), (.5, .5, 0)], (2, 2, 4), (8, 8, 16))
        bcc = lattice([(0, 0, 0), (.5, .5, .5)], (4, 4, 2), (12.8, 12.8, 6.4))
        write_frames(self.data / "1.xyz", [fcc], 'Lattice="8 0 0 0 8 0 0 0 16"')
        write_frames(self.data / "2.xyz", [bcc], 'Lattice="12.8 0 0 0 12.8 0 0 0 6.4"')
        self.serve()
        self.visit_new_job("structure", path="*.xyz", cutoff=3.4, per_atom=True,
                           per_atom_per_frame=True)
        self.find(".categories", "other 0fcc 0hcp 0bcc 64ico 0")
        self.until(lambda: self.browser.execute_script(FIND_KINDS) == ["bcc"], "not all blue")
        self.find("[aria-label=Frame]").send_keys(Keys.HOME)
        self.find(".categories", "other 0fcc 64hcp 0bcc 0ico 0")
        self.until(lambda: self.browser.execute_script(FIND_KINDS) == ["fcc"], "not all green")
        canvas = self.find(".particles canvas")
        ActionChains(self.browser).move_to_element(canvas).perform()
        self.find(".pointed", "type Ar · fcc")

        chooser = Select(self.find("[aria-label='Colour by']"))
        self.assertEqual([option.text for option in chooser.options], ["Kind", "q4", "q6", "Solid"])
        # These are Steinhardt's values for fcc.
        for name, value in [("q6", 0.5745), ("q4", 0.1909)]:
            chooser.select_by_visible_text(name)
            self.find(".colour-bar", name)
            self.assertEqual(self.bar_ends(), [value, value])
        self.gone(".categories")
        self.until(lambda: not self.browser.execute_script(FIND_KINDS), "still green")


if __name__ == "__main__":
    unittest.main()
