"""The soak's daemon, which is killed and started again, and its disk, which fills and empties."""

import contextlib
import errno
import http.client
import json
import os
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import BUILD, Json

DISK_MB = 256
# Nothing may take longer than this, however busy the machine is.
PATIENCE_SECONDS = 300

Body = bytes | Iterable[bytes] | None


class Failure(Exception):
    """The daemon has broken a promise."""


class Killed(Exception):
    """A kill has cut a request short, so it may or may not have taken effect."""


class MountedDisk:
    """A tmpfs. It is mounted in a namespace of the soak's own, and so goes when the soak does."""

    name = "tmpfs"

    def __init__(self, folder: Path) -> None:
        self.folder, self.environment = folder, dict(os.environ)
        subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={DISK_MB}m", "soak", folder],
                       check=True)

    def fill(self) -> None:
        """Takes all that is free, as another user of the disk would."""
        with (self.folder / "ballast").open("ab", buffering=0) as ballast:
            try:
                while True:
                    ballast.write(bytes(1 << 20))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise

    def empty(self) -> None:
        (self.folder / "ballast").unlink()

    def close(self) -> None:
        subprocess.run(["umount", "--lazy", self.folder], check=True)


class MockDisk:
    """The tests' preloaded library, for a user who may mount nothing."""

    name = "mock"

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        library = BUILD / "tests/http/libsmall-disk.so"
        self.environment = {**os.environ, "LD_PRELOAD": str(library)}
        if not library.exists():
            raise RuntimeError(f"{library} is not built")
        self.empty()

    def resize(self, size: int) -> None:
        (self.folder / "new.size").write_text(str(size))
        (self.folder / "new.size").rename(self.folder / "disk.size")

    def fill(self) -> None:
        used = 0
        for parent, _, names in os.walk(self.folder / "state"):
            for name in names:
                with contextlib.suppress(FileNotFoundError):
                    used += Path(parent, name).stat().st_size
        self.resize(used)

    def empty(self) -> None:
        self.resize(DISK_MB << 20)

    def close(self) -> None:
        pass


Disk = MountedDisk | MockDisk


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Json:
        return dict(json.loads(self.body))


@dataclass
class Usage:
    resident_mb: float
    threads: int
    descriptors: int


class Victim:
    """It listens on a Unix socket, whose path no other program can take while it is down."""

    def __init__(self, work: Path, disk: Disk, threads: int) -> None:
        self.disk, self.socket, self.log = disk, work / "socket", work / "log"
        self.command = [str(BUILD / "server/trajd"), f"--socket={self.socket}",
                        "--state-dir=state", f"--data-root={work / 'data'}",
                        f"--threads={threads}", "--checkpoint-seconds=0.2", "--max-memory=1G"]
        self.kills = 0
        self.changing = threading.Lock()
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=subprocess.PIPE, stderr=log,
                                            cwd=self.disk.folder, env=self.disk.environment)
        assert self.process.stdout is not None
        with self.process.stdout as output:
            if not output.readline().startswith(b"listening on"):
                raise Failure(f"the daemon does not start, with status {self.process.wait()}")

    def kill_and_start(self) -> None:
        with self.changing:
            self.kills += 1
            self.process.kill()
            if self.process.wait() != -signal.SIGKILL:
                raise Failure(f"the daemon has died with status {self.process.returncode}")
            self.start()

    def stop(self) -> int:
        self.process.terminate()
        return self.process.wait()

    @contextlib.contextmanager
    def connected(self) -> Iterator[http.client.HTTPConnection]:
        with self.changing:
            kills = self.kills
        connection = http.client.HTTPConnection("localhost")
        try:
            connection.sock = socket.socket(socket.AF_UNIX)
            connection.sock.connect(str(self.socket))
            connection.sock.settimeout(PATIENCE_SECONDS)
            yield connection
        except (OSError, http.client.HTTPException) as error:
            if self.kills > kills:
                raise Killed from error
            raise Failure(f"a request breaks with no kill: {error!r}") from error
        finally:
            connection.close()

    def send(self, method: str, route: str, body: Body = None,
             headers: dict[str, str] | None = None) -> Answer:
        with self.connected() as connection:
            # A refusal may come before the whole body is sent.
            with contextlib.suppress(BrokenPipeError, ConnectionResetError):
                connection.request(method, route, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def insist(self, method: str, route: str, body: bytes | None = None,
               headers: dict[str, str] | None = None) -> Answer:
        """Sends a request that can be repeated, until no kill cuts it short."""
        while True:
            with contextlib.suppress(Killed):
                return self.send(method, route, body, headers)

    def usage(self) -> Usage:
        process = Path(f"/proc/{self.process.pid}")
        resident = (process / "status").read_text().split("VmRSS:")[1].split()[0]
        return Usage(int(resident) / 1024, len(os.listdir(process / "task")),
                     len(os.listdir(process / "fd")))

    def usage_at_rest(self) -> Usage:
        """The least of some seconds, since threads end a moment after their work does."""
        samples = []
        for _ in range(20):
            time.sleep(0.1)
            samples.append(self.usage())
        return Usage(min(sample.resident_mb for sample in samples),
                     min(sample.threads for sample in samples),
                     min(sample.descriptors for sample in samples))
