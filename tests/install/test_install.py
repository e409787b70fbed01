"""Installs from a clone of a git URL and from a `meson dist` archive, removes the sources, and uses
what is left. Both start from a fresh repository of the files as they are now, so the tree may be
dirty, or have no .git."""
import json
import math
import os
import re
import shlex
import shutil
import subprocess
import tarfile
import tempfile
import unittest
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items()
       if not name.startswith(("GIT_", "TRAJD_", "LD_", "DESTDIR"))},
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
}
OPTIONS = ["-Dtests=disabled"]
if "CHART_JS" in os.environ:
    OPTIONS.append(f"-Dchart_js={os.environ['CHART_JS']}")


def run(*command, cwd=None, **variables):
    done = subprocess.run(command, cwd=cwd, env={**ENVIRONMENT, **variables}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise AssertionError(f"{shlex.join(map(str, command))}:\n{done.stdout[-4000:]}")
    return done.stdout


def commit_tree(repository):
    run("git", "init", "--bare", repository)
    git = ("git", f"--git-dir={repository}", f"--work-tree={ROOT}",
           "-c", "user.name=test", "-c", "user.email=test@localhost")
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "commit", "--message=Snapshot", cwd=ROOT)


def install(source, prefix, **staging):
    run("meson", "setup", "build", f"--prefix={prefix}", "--libdir=lib", "--buildtype=plain",
        *OPTIONS, cwd=source)
    run("meson", "install", "-C", "build", cwd=source, **staging)


def setUpModule():
    global scratch
    scratch = Path(tempfile.mkdtemp(prefix="trajd-install-"))
    unittest.addModuleCleanup(shutil.rmtree, scratch)
    sources = scratch / "sources"
    commit_tree(sources / "trajd.git")
    clone = sources / "clone"
    run("git", "clone", (sources / "trajd.git").as_uri(), clone)
    install(clone, scratch / FromClone.folder)

    run("meson", "dist", "-C", "build", "--no-tests", "--formats=gztar", cwd=clone)
    [archive] = clone.glob("build/meson-dist/trajd-*.tar.gz")
    with tarfile.open(archive) as members:
        members.extractall(sources / "unpacked")
    shutil.rmtree(clone)
    [unpacked] = (sources / "unpacked").iterdir()
    # Through a staging folder, as a packager does it.
    prefix = scratch / FromArchive.folder
    install(unpacked, prefix, DESTDIR=str(sources / "staged"))
    (sources / "staged" / prefix.relative_to("/")).rename(prefix)
    shutil.rmtree(sources)


class FromClone(unittest.TestCase):
    folder = "from-clone"

    def setUp(self):
        self.prefix = scratch / self.folder
        self.work = Path(tempfile.mkdtemp(dir=scratch))

    def start_daemon(self):
        daemon = subprocess.Popen(
            [self.prefix / "bin/trajd", "--port=0", "--state-dir=state",
             f"--data-root={self.prefix}/share/trajd/sample"],
            cwd=self.work, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True)
        self.addCleanup(daemon.communicate)
        self.addCleanup(daemon.terminate)
        return daemon.stdout.readline().split()[-1]

    def test_the_daemon_finds_where_the_sample_melts(self):
        url = self.start_daemon()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        query = "path=copper.lammpstrj&window=10&temperature=500,1200"
        with opener.open(f"{url}/v1/lindemann?{query}", data=b"") as answer:
            # The potential energy of that run jumps at 900 K.
            self.assertAlmostEqual(json.load(answer)["melting"]["temperature"], 900, delta=30)
        with opener.open(f"{url}/openapi.json") as answer:
            self.assertIn("/v1/jobs", json.load(answer)["paths"])

    def check_example(self, *compiler):
        flags = run("pkg-config", "--cflags", "--libs", "trajd",
                    PKG_CONFIG_LIBDIR=f"{self.prefix}/lib/pkgconfig")
        run(*compiler, "-Wall", "-pedantic", "-Werror",
            self.prefix / "share/trajd/examples/in_memory.c", *shlex.split(flags), "-lm",
            cwd=self.work)
        output = run(self.work / "a.out", LD_LIBRARY_PATH=f"{self.prefix}/lib")
        # Every distance goes as 1 + 0.1 sin(t), over whole periods.
        self.assertEqual(re.findall(r"\d\.\d+", output), [f"{0.1 / math.sqrt(2):.6f}"] * 6)
        self.assertIn("[libtrajd.so.1]", run("readelf", "--dynamic", self.work / "a.out"))

    def test_the_example_builds_as_c99(self):
        self.check_example("cc", "-std=c99")

    def test_the_example_builds_as_cpp(self):
        self.check_example("c++", "-std=c++11", "-x", "c++")

    def test_the_library_exports_what_its_header_declares(self):
        header = (self.prefix / "include/trajd/trajd.h").read_text()
        declared = re.findall(r"^\w.*\b(trajd_\w+)\(", header, re.MULTILINE)
        symbols = run("nm", "--dynamic", "--defined-only", self.prefix / "lib/libtrajd.so")
        exported = re.findall(r"^\w+ [^A] (\w+)", symbols, re.MULTILINE)
        self.assertIn("trajd_new", exported)
        self.assertCountEqual(exported, declared)

    def test_the_manual_pages_are_well_formed(self):
        pages = list((self.prefix / "share/man/man1").iterdir())
        self.assertLessEqual({"trajd.1", "trajctl.1"}, {page.name for page in pages})
        for page in pages:
            self.assertEqual(run("groff", "-man", "-k", "-ww", "-z", page), "")

    def test_the_manual_page_has_every_option(self):
        page = run("groff", "-man", "-Tascii", "-P-cbou", "-rLL=500n",
                   self.prefix / "share/man/man1/trajd.1")
        options = re.findall(r"^ +(--.*)", run(self.prefix / "bin/trajd", "--help"), re.MULTILINE)
        self.assertGreater(len(options), 10)
        for line in options:
            self.assertIn(" ".join(line.split()), " ".join(page.split()))

    def test_the_unit_starts_the_installed_daemon(self):
        unit = self.prefix / "lib/systemd/system/trajd.service"
        self.assertIn(f'ExecStart="{self.prefix}/bin/trajd"\n', unit.read_text())
        if not shutil.which("systemd-analyze"):
            self.skipTest("systemd is not installed")
        complaints = run("systemd-analyze", "verify", "--man=no", unit)
        self.assertNotIn("trajd.service", complaints)


class FromArchive(FromClone):
    folder = "from-archive"


class ContainerContext(unittest.TestCase):
    def test_it_holds_all_that_the_build_reads(self):
        context = scratch / "context"
        for name in re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
            (context / name).parent.mkdir(parents=True, exist_ok=True)
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, context / name)
        run("meson", "setup", "build", *OPTIONS, cwd=context)
        run("ninja", "-C", "build", "-n", cwd=context)


if __name__ == "__main__":
    unittest.main()
