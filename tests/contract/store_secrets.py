"""store_secrets.py DIR: keeps a state folder in which the release built in DIR stored secrets.

It becomes stored/secrets/v1.tar.xz, which tests/http/secrets.c opens.
"""
import functools
import http.server
import sys
import tarfile
import threading
from pathlib import Path

from places import ROOT
from store_state import STORED, Daemon


def main(build: Path) -> None:
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=ROOT / "tests/data")
    server = http.server.HTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    place = f"127.0.0.1:{server.server_port}"
    with Daemon(f"--allow-url={place}", build=build) as daemon:
        daemon.run("lindemann", url=f"http://me:hush@{place}/alloy.extxyz?sig=hush",
                   callback=f"http://me:hush@{place}/hook?key=hush", per_frame=True)
        daemon.run("lindemann", url=f"http://u@{place}/alloy.extxyz", per_frame=True)
        daemon.process.terminate()
        daemon.process.wait()
        (STORED / "secrets").mkdir(exist_ok=True)
        with tarfile.open(STORED / "secrets/v1.tar.xz", "x:xz") as archive:
            archive.add(daemon.state / "state", "state")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
