"""Where ./run takes its packages from, on machines whose package tools are stand-ins."""
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REAL = ["cat", "dirname", "env", "grep", "mkdir", "rm", "sed", "touch"]
# It has the packages that `has` matches.
QUERY = ('case $4 in libc6:*) echo {glibc} ;; {has}) echo installed ;; *) exit 1 ;; esac')
COMPARE = '[ "$1" = --print-architecture ] || [ "${2#2.}" -ge "${4#2.}" ]'


class Origin(unittest.TestCase):
    def setUp(self):
        self.tree = Path(tempfile.mkdtemp(prefix="trajd-run-"))
        self.addCleanup(shutil.rmtree, self.tree)
        shutil.copytree(ROOT / "packaging", self.tree / "packaging")
        for name in ("run", "environment.yml"):
            shutil.copy(ROOT / name, self.tree)
        (self.tree / "packaging/fetch-chart-js").write_text("#!/bin/sh\n")
        (self.tree / "bin").mkdir()
        for name in REAL:
            (self.tree / "bin" / name).symlink_to(shutil.which(name))
        self.give("id", '[ "$1" = -u ] && echo 1000 || echo users')
        self.give("meson", 'mkdir -p build && touch build/build.ninja')
        self.give("ninja")

    def give(self, name, script=""):
        program = self.tree / "bin" / name
        program.write_text(f'#!/bin/sh\necho "{name} $*" >>"{self.tree}/calls"\n{script}\n')
        program.chmod(0o755)

    def give_conda(self, name):
        self.give(name, 'mkdir -p "$5/conda-meta" && touch -d "1 hour ago" "$5/conda-meta/history"')

    def be_debian(self, has, glibc="2.36"):
        self.give("dpkg-query", QUERY.format(has=has, glibc=glibc))
        self.give("dpkg", COMPARE)
        self.give("apt-get")

    def build(self, status=0, **variables):
        (self.tree / "calls").write_text("")
        done = subprocess.run([self.tree / "run", "build"], capture_output=True, text=True,
                              env={"PATH": str(self.tree / "bin"), **variables})
        self.assertEqual(done.returncode, status, done.stderr)
        return (self.tree / "calls").read_text() + done.stderr

    def test_a_debian_user_who_has_the_packages_needs_neither_sudo_nor_conda(self):
        self.be_debian(has="*")
        self.give("sudo")
        self.give_conda("conda")
        calls = self.build()
        self.assertIn("ninja", calls)
        self.assertNotRegex(calls, "(?m)^(sudo|apt-get|conda)")

    def test_sudo_comes_before_conda(self):
        self.be_debian(has="lib*")
        self.give("sudo")
        self.give_conda("conda")
        self.assertRegex(self.build(), "sudo .*apt-get .*install .* meson")
        self.assertIn("conda create", self.build(TRAJD_PACKAGES="conda"))

    def test_a_user_whom_sudo_refuses_is_told_what_to_install(self):
        self.be_debian(has="lib*")
        self.give("sudo", "exit 1")
        calls = self.build(status=1)
        self.assertRegex(calls, "(?s)micromamba.*apt-get install gcc meson")
        self.assertNotRegex(calls, "(?m)^sudo (?!-n )")
        self.give_conda("conda")
        self.assertIn("conda create", self.build())

    def test_an_older_debian_takes_conda_despite_sudo(self):
        self.be_debian(has="*", glibc="2.35")
        self.give("sudo")
        self.give_conda("mamba")
        self.assertIn("mamba create", self.build())

    def test_another_system_is_told_what_to_install(self):
        self.assertRegex(self.build(status=1), "(?s)micromamba.*libmicrohttpd")
        self.assertIn("ninja -C", self.build(TRAJD_PACKAGES="system"))

    def test_conda_is_asked_again_only_for_new_packages(self):
        self.give_conda("micromamba")
        self.assertRegex(self.build(), "create .*--override-channels --channel conda-forge .*fftw")
        self.assertNotIn("micromamba", self.build())
        with open(self.tree / "environment.yml", "a") as file:
            file.write("  - another\n")
        self.assertRegex(self.build(), "micromamba install .* another")

    def test_a_build_is_begun_again_when_its_packages_come_from_elsewhere(self):
        self.be_debian(has="*")
        self.give_conda("conda")
        self.build(TRAJD_PACKAGES="conda")
        made = self.tree / "build/object"
        made.touch()
        self.build()
        self.assertTrue(made.exists())
        self.build(TRAJD_PACKAGES="system")
        self.assertFalse(made.exists())


if __name__ == "__main__":
    unittest.main()
