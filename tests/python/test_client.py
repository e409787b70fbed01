"""Client against the real daemon, held to the functions."""
import http.server
import os
import subprocess
import threading
import unittest
from pathlib import Path
from unittest import mock

import ase.io
import MDAnalysis
import numpy as np

import trajd
from support import DATA, SAMPLE, Case, Daemon, sample_positions, shaking


class Remote(Case):
    def start(self, *flags, scheme="http", **settings):
        self.daemon = self.enter(Daemon(f"--data-root={SAMPLE.parent}", *flags))
        return trajd.Client(f"{scheme}://127.0.0.1:{self.daemon.port}/", **settings)

    def test_every_analysis_gives_the_functions_results_and_exports(self):
        client = self.start()
        needs = {"neighbours": dict(cutoff=3.1), "rdf": dict(r_max=8),
                 "lindemann": dict(window=10, shells=3, every=7),
                 "melting": dict(temperature=(500, 1200))}
        for analysis in trajd._native.DECLARATIONS["analyses"]:
            name = analysis["name"]
            flags = {row["name"]: True for row in analysis["parameters"]
                     if row["name"].startswith(("per_", "pa")) and row["kind"] == "flag"}
            options = {**flags, **needs.get(name, {}), "step": 3}
            with self.subTest(name):
                here = getattr(trajd, name)(str(SAMPLE), **options)
                there = getattr(client, name)(str(SAMPLE), **options)
                self.assert_same(there, here)
                self.assert_same(getattr(client, name)(path=SAMPLE.name, **options), here)
                self.assert_same(client.result(there["job"]), here)
                self.assertEqual(there._repr_svg_(), here._repr_svg_())
                for ending in ["csv"] + ["lammpstrj", "extxyz"] * ("per_atom" in flags):
                    here.save(f"a.{ending}"), there.save(f"b.{ending}")
                    self.assertEqual(Path(f"a.{ending}").read_text(),
                                     Path(f"b.{ending}").read_text())

    def test_frames_in_memory_arrive_with_all_that_is_known_of_them(self):
        client = self.start()
        count = np.arange(280)
        Path("log.csv").write_text("step,temp\n" + "".join(f"{s},{s / 2}\n" for s in range(3000)))
        described = trajd.Frames(sample_positions() / 1.0001, names=["Cu"] * 100 + ["Au"] * 41,
                                 ids=range(141, 0, -1), timestep=10 * count, time=count / 3,
                                 temperature=500 + 2.5 * count, energy=(count > 158) * 9.1)
        jumping = shaking()
        jumping[6:, 0] += 7.5
        slab = MDAnalysis.Universe(str(DATA / "shrunk-slab.dcd"))
        for name, source, options in [
                ("melting", described, dict(per_atom=True)),
                ("melting", described, dict(thermo="log.csv")),
                ("melting", ase.io.read(DATA / "cu3au.traj", ":") * 4, dict(window=2)),
                ("msd", described, {}),
                ("neighbours", shaking(), dict(voronoi=True, per_atom=True, pairs=True)),
                ("lindemann", trajd.Frames(jumping, cell=[7.5] * 3, unwrapped=True), {}),
                ("lindemann", jumping, dict(cell=np.eye(3) * 7.5, store=False)),
                ("neighbours", trajd.Frames(shaking(1, 26), types=[1, 2] * 8788), dict(cutoff=3)),
                ("neighbours", slab, dict(cutoff=3, start=1))]:
            with self.subTest(name, options=list(options)):
                self.assert_same(getattr(client, name)(source, **options),
                                 getattr(trajd, name)(source, **options))
        self.assertEqual(self.daemon.call("GET", "/v1/trajectories")["trajectories"], [])

    def test_an_odd_file_name_stays_text(self):
        name = 'a"\r\n;é.dump'
        os.symlink(SAMPLE, name)
        self.assertEqual(self.start().lindemann(name)["source"]["name"], name)

    def test_errors_are_the_daemons(self):
        client = self.start("--max-upload=100K")
        Path("big").write_bytes(bytes(30 << 20))
        for code, mention, source, options in [
                ("too_few_frames", "", shaking(1), {}),
                ("too_few_frames", "no frame", [], {}),
                ("too_large", "--max-upload", "big", {}),
                ("too_large", "--max-upload", shaking(100, 8), {}),
                ("not_found", "path=", "runs/*.dump", {}),
                ("not_found", "data roots", None, dict(path="missing")),
                ("invalid_parameter", "the nearest is window", "big", dict(windw=3))]:
            with self.subTest(mention), self.refused(code, mention):
                client.lindemann(source, **options)
        with self.refused("invalid_parameter", "not the id"):
            client.result("../info")

    def test_progress_is_told_and_ctrl_c_cancels(self):
        client, seen = self.start(), []

        def interrupt_at_the_last_frame(progress):
            seen.append(progress)
            if progress.frames_done == 280:
                raise KeyboardInterrupt

        with self.assertRaises(KeyboardInterrupt):
            client.lindemann(path=SAMPLE.name, follow=True, progress=interrupt_at_the_last_frame)
        self.assertEqual(seen[-1], trajd.Progress(None, 280, None))
        [job] = self.daemon.call("GET", "/v1/jobs")["jobs"]
        with self.refused("conflict", "cancelled"):
            client.result(job["id"])

    def test_a_token_a_certificate_and_a_socket(self):
        Path("token").write_text("open-sesame-42\n")
        subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                       "-keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1",
                       shell=True, check=True, capture_output=True)
        flags = ("--token-file=token", "--tls-cert=cert", "--tls-key=key")
        with self.refused("unreachable", "ca_file"):
            self.start(*flags, scheme="https").lindemann(SAMPLE)
        url = f"https://127.0.0.1:{self.daemon.port}"
        with self.refused("unauthorized", "TRAJD_TOKEN"):
            trajd.Client(url, ca_file="cert").lindemann(SAMPLE)
        with mock.patch.dict(os.environ, TRAJD_SERVER=url, TRAJD_TOKEN_FILE="token",
                             TRAJD_CA_FILE="cert"):
            self.assertEqual(trajd.Client().lindemann(SAMPLE)["frames"], 280)
        with self.refused("invalid_parameter", "one word"):
            trajd.Client(url, token="a\r\nX: y")
        with self.refused("invalid_parameter", "no user"):
            trajd.Client("http://me:secret@127.0.0.1")
        self.start("--socket=socket")
        self.assertEqual(trajd.Client("unix:socket").lindemann(SAMPLE)["frames"], 280)

    def test_another_program_or_none_is_named(self):
        server = http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler)
        threading.Thread(target=server.handle_request).start()
        client = trajd.Client(f"127.0.0.1:{server.server_port}")
        with self.refused("unreachable", "not as trajd does"):
            client.result("abc")
        server.server_close()
        with self.refused("unreachable", "refused"):
            client.rdf(path="a")


if __name__ == "__main__":
    unittest.main()
