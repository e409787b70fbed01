"""The same calls, against a daemon."""
from __future__ import annotations

import contextlib
import itertools
import os
import re
import urllib.parse
from typing import IO, Any, Callable, Mapping

from ._declarations import Declaration
from ._error import Error, failure, invalid
from ._http import Server
from ._native import DECLARATIONS
from ._options import check_each, encode, job_of, names_file, text_of_path
from ._progress import Display, Progress, Wish
from ._result import Result, announce
from ._sources import Reader, is_path, no_frames, with_cells
from ._upload import Part, file_part, form_of, frames_part, text_part

_WAIT_SECONDS = 0.25


def _route(job: str) -> str:
    if not re.fullmatch("[0-9a-f]+", job):
        raise invalid("job", f"{job!r} is not the id of a job")
    return "/v1/jobs/" + job


class _RemoteJob:
    def __init__(self, server: Server, job: str, sent: list[Any]) -> None:
        self._server = server
        self.id = job
        self._route = _route(job)
        self._sent = [os.path.abspath(path) for path in sent]

    def reads(self, path: str) -> bool:
        return os.path.exists(path) and any(
            os.path.exists(sent) and os.path.samefile(path, sent) for sent in self._sent)

    def export(self, ending: str, choices: Mapping[str, str], file: IO[bytes]) -> None:
        name = DECLARATIONS["forms"][ending]["route"]
        query = "?" + urllib.parse.urlencode(choices) if choices else ""
        file.writelines(self._server.pieces("GET", f"{self._route}/{name}{query}"))

    def result(self, display: Display) -> Result:
        job: dict[str, Any] = {}
        while not job.get("ended"):
            if job:
                progress = job["progress"]
                display.show(Progress(progress["fraction"], progress["frames_done"] or 0,
                                      progress["frames_total"]))
            job = self._server.call("GET", f"{self._route}?wait={_WAIT_SECONDS}")
        if job["state"] == "failed":
            raise Error(job["error"])
        if job["state"] == "cancelled":
            raise failure("conflict", f"the job {job['id']} was cancelled")
        result = Result(self._server.call("GET", self._route + "/result"), self)
        display.end(result["frames"])
        return result

    def cancel(self) -> None:
        with contextlib.suppress(Error):
            self._server.call("POST", self._route + "/cancel")


class Client:
    """A daemon, with a method for each analysis that gives what the function does.

    `url` is http://HOST:PORT, https://HOST:PORT or unix:PATH. It, the bearer `token` and the
    `ca_file` of certificates to trust default to TRAJD_SERVER, TRAJD_TOKEN or TRAJD_TOKEN_FILE,
    and TRAJD_CA_FILE. A method uploads its source, and `path=` names a file on the server.
    """

    __module__ = "trajd"

    def __init__(self, url: str | None = None, *, token: str | None = None,
                 ca_file: str | os.PathLike[str] | None = None) -> None:
        self._server = Server(
            url or os.environ.get("TRAJD_SERVER") or "http://127.0.0.1:8080", token,
            os.fspath(ca_file) if ca_file else os.environ.get("TRAJD_CA_FILE") or None)

    def __repr__(self) -> str:
        return f"trajd.Client({self._server.url!r})"

    def result(self, job: str, *, progress: Wish = None) -> Result:
        """Waits for a job that the daemon has already, and gives its result."""
        with Display(job, progress) as display:
            result = _RemoteJob(self._server, job, []).result(display)
        return announce(result)

    def _submit(self, name: str, source: Any, options: dict[str, Any]) -> _RemoteJob:
        source = with_cells(source, options)
        job = job_of(name, options)
        # The daemon would refuse a mistake only after the upload.
        check_each(job)
        if source is None:
            text = encode(job)
            answer = self._server.call("POST", "/v1/jobs", [text],
                                       {"Content-Length": str(len(text))})
            return _RemoteJob(self._server, answer["id"], [])
        del job["analysis"]
        files = {key: options[key] for key in job
                 if names_file(name, key) and os.path.exists(options[key])}
        if is_path(source):
            job.setdefault("name", text_of_path(source))
            files["file"] = source
        parts: list[Part] = [text_part(key, job[key]) for key in job if key not in files]
        parts += [file_part(key, path) for key, path in files.items()]
        if not is_path(source):
            blocks = Reader(name, options).blocks(source)
            first = next(blocks, None)
            if first is None:
                raise no_frames()
            parts.append(frames_part(itertools.chain([first], blocks)))
        body, headers = form_of(parts)
        answer = self._server.call("POST", "/v1/" + name, body,
                                   {**headers, "Prefer": "respond-async"})
        return _RemoteJob(self._server, answer["id"], list(files.values()))

    @staticmethod
    def _method_for(analysis: Declaration) -> Callable[..., Result]:
        def call(self: Client, source: Any = None, *, progress: Wish = None,
                 **options: Any) -> Result:
            job = self._submit(analysis["name"], source, options)
            try:
                with Display(analysis["name"], progress) as display:
                    result = job.result(display)
            except Error as error:
                if error.code != "unreachable":
                    raise
                raise failure(error.code, f"{error}; the job may go on, and result({job.id!r}) "
                              "waits for it again") from None
            except BaseException:
                job.cancel()
                raise
            return announce(result)

        return call
