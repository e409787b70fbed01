"""A daemon over the seeded inputs, and a client that hides what differs from run to run."""
import contextlib
import json
import re
import tempfile
from pathlib import Path

from harness import Daemon

from .compare import steady
from .inputs import write_inputs

ID = re.compile(r"(?<![\w.])[0-9a-f]{16}(?!\w)")


def without_ids(text):
    return ID.sub("ID", text)


class Client:
    def __init__(self, daemon, data):
        self.daemon, self.data = daemon, data
        self.url = f"http://127.0.0.1:{daemon.port}"
        self.jobs = {}  # ids by label

    def fetch(self, method, route, body=None, headers=None):
        """The response, with its bytes as `body`."""
        route = re.sub(r"@(\w+)", lambda label: self.jobs[label[1]], route)
        with contextlib.closing(self.daemon.connect()) as connection:
            connection.request(method, route, json.dumps(body) if isinstance(body, dict) else body,
                               headers or {})
            response = connection.getresponse()
            response.body = response.read()
        return response

    def observe(self, response, read=None):
        """The status, the media type and the body: JSON as such, and other text through `read`."""
        media = response.getheader("Content-Type", "").split(";")[0]
        text = without_ids(response.body.decode().replace(str(self.data), "DATA"))
        body = steady(json.loads(text)) if media.endswith("json") else read and read(text)
        return {"status": response.status, "type": media, "body": body}

    def ask(self, method, route, body=None, headers=None):
        return self.observe(self.fetch(method, route, body, headers))

    def analyse(self, case):
        """The response to a case, whose job is then `@last`, and `@label` if it has one."""
        response = self.fetch("POST", f"/v1/{case}")
        if response.status == 200:
            result = json.loads(response.body)
            self.jobs["last"] = self.jobs[result["parameters"]["label"]] = result["job"]
        return response


@contextlib.contextmanager
def data_folder():
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        yield Path(name).resolve()


@contextlib.contextmanager
def serving(build, *flags):
    """The scalar kernel gives the same numbers on every processor."""
    with data_folder() as data, Daemon(f"--data-root={data}", "--kernel=scalar", "--max-memory=1G",
                                       *flags, build=build) as daemon:
        yield Client(daemon, data)
