"""One of the soak's users, who sends work in every way and holds the daemon to what it accepts."""

import base64
import contextlib
import json
import random
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlencode

from harness import Json
from soak_cases import Case, digest
from soak_daemon import PATIENCE_SECONDS, Answer, Failure, Killed, Victim

PIECES = 12
NO_SPACE = 507
TUS = {"Tus-Resumable": "1.0.0"}


def expect(answer: Answer, *statuses: int) -> Answer:
    if answer.status not in statuses:
        raise Failure(f"expected {statuses}, and got {answer.status} {answer.body[:400]!r}")
    return answer


def patiently(what: str) -> Iterator[None]:
    """Yields until the loop over it ends, which must be soon enough."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        yield
    raise Failure(f"{what} takes over {PATIENCE_SECONDS} s")


class Client:
    """Each errand has a label of its own, which finds its jobs and uploads after a lost answer."""

    def __init__(self, daemon: Victim, cases: list[Case], data: Path, name: str, seed: int) -> None:
        self.daemon, self.cases, self.data, self.name = daemon, cases, data, name
        self.seed, self.errands = seed, 0
        self.counts: Counter[str] = Counter()

    def run_errand(self) -> None:
        ways: dict[Callable[[Case], None], int] = {
            self.by_path: 8, self.cancelled: 2, self.in_one_call: 3, self.with_body: 2,
            self.uploaded: 2, self.uploaded_by_tus: 3, self.followed: 3, self.streamed: 3,
            self.too_large: 1}
        self.errands += 1
        self.label = f"{self.name}-{self.errands}"
        self.random = random.Random(f"{self.seed} {self.label}")
        self.kills_before = self.daemon.kills
        way = self.random.choices(list(ways), list(ways.values()))[0]
        takes_any = way in (self.by_path, self.cancelled)
        case = self.random.choice([case for case in self.cases if takes_any or case.is_small])
        try:
            way(case)
        except Failure as failure:
            raise Failure(f"{self.label}, {way.__name__}, {case.analysis} of {case.file.name}: "
                          f"{failure}") from failure

    @property
    def kills(self) -> int:
        """Those during this errand, and one that was under way at its start."""
        return self.daemon.kills - self.kills_before + 1

    def by_path(self, case: Case) -> None:
        self.see_through(case, self.submit(case, path=case.file.name))

    def cancelled(self, case: Case) -> None:
        job = self.submit(case, path=case.file.name)
        time.sleep(self.random.uniform(0, 0.5))
        expect(self.daemon.insist("POST", f"/v1/jobs/{job}/cancel"), 200, 202, 409, NO_SPACE)
        self.see_through(case, job, may_be_cancelled=True)

    def in_one_call(self, case: Case) -> None:
        self.send_body(case, case.file.read_bytes())

    def with_body(self, case: Case) -> None:
        self.send_body(case, self.slowly(case), {"Prefer": "respond-async"})

    def streamed(self, case: Case) -> None:
        self.send_body(case, self.slowly(case), store=False)

    def uploaded(self, case: Case) -> None:
        accepted = None
        with contextlib.suppress(Killed):
            answer = self.daemon.send("PUT", f"/v1/trajectories?name={self.label}",
                                      self.slowly(case))
            accepted = expect(answer, 201, NO_SPACE).json().get("id")
            self.counts["refused for lack of space"] += answer.status == NO_SPACE
        self.use_uploads(case, accepted, "plain uploads")

    def uploaded_by_tus(self, case: Case) -> None:
        content = case.file.read_bytes()
        name = base64.b64encode(self.label.encode()).decode()
        headers = {**TUS, "Upload-Length": str(len(content)), "Upload-Metadata": f"filename {name}"}
        route = self.when_there_is_room(201, "POST", "/v1/trajectories", None,
                                        headers).headers["Location"]
        acknowledged = 0
        for _ in patiently("the upload"):
            offset = int(self.when_there_is_room(200, "HEAD", route, None,
                                                 TUS).headers["Upload-Offset"])
            if offset < acknowledged:
                raise Failure(f"the upload has gone back from {acknowledged} bytes to {offset}")
            if offset == len(content):
                break
            headers = {**TUS, "Upload-Offset": str(offset),
                       "Content-Type": "application/offset+octet-stream"}
            with contextlib.suppress(Killed):
                piece = content[offset:offset + len(content) // PIECES]
                answer = expect(self.daemon.send("PATCH", route, piece, headers), 204, NO_SPACE)
                acknowledged = int(answer.headers["Upload-Offset"] or offset)
            time.sleep(self.random.uniform(0, 0.1))
        self.use_uploads(case, route.rsplit("/", 1)[1], "tus uploads")

    def followed(self, case: Case) -> None:
        path = self.data / f"{self.label}.lammpstrj"
        with path.open("wb", buffering=0) as file:
            stop = (case.frames - 1) * case.parameters.get("step", 1) + 1
            job = self.submit(case, path=path.name, follow=True, stop=stop)
            for piece in self.slowly(case):
                file.write(piece)
        self.see_through(case, job)
        path.unlink()

    def too_large(self, _: Case) -> None:
        """With `follow`, no estimate can refuse these pairs, so they really fill the disk."""
        file = max((case.file for case in self.cases), key=lambda file: file.stat().st_size)
        case = Case("neighbours", file, {"cutoff": 8, "pairs": True})
        job = self.submit(case, path=file.name, follow=True)
        ended = self.await_end(job)
        if ended["state"] != "failed":
            raise Failure(f"job {job} is {ended['state']}, though it cannot fit")
        self.check_error(ended, is_streamed=False)
        self.counts["jobs too large for the disk"] += 1
        self.delete(f"/v1/jobs/{job}")

    def slowly(self, case: Case) -> Iterator[bytes]:
        """The file in pieces that end anywhere, as a simulation's buffers do."""
        content = case.file.read_bytes()
        cuts = [0, *sorted(self.random.sample(range(1, len(content)), PIECES)), len(content)]
        for begin, end in zip(cuts, cuts[1:]):
            time.sleep(self.random.uniform(0, 0.1))
            yield content[begin:end]

    def when_there_is_room(self, status: int, method: str, route: str, body: bytes | None = None,
                           headers: dict[str, str] | None = None) -> Answer:
        for _ in patiently(f"room for {method} {route}"):
            answer = expect(self.daemon.insist(method, route, body, headers), status, NO_SPACE)
            if answer.status == status:
                break
            self.counts["refused for lack of space"] += 1
            time.sleep(0.5)
        return answer

    def parameters(self, case: Case, **more: object) -> Json:
        threads = self.random.choice([1, 2, 3, 64])
        return {**case.parameters, "label": self.label, "threads": threads, **more}

    def submit(self, case: Case, **source: object) -> str:
        body = json.dumps({"analysis": case.analysis, **self.parameters(case, **source)})
        answer = self.when_there_is_room(202, "POST", "/v1/jobs", body.encode(),
                                         {"Idempotency-Key": self.label})
        return str(answer.json()["id"])

    def send_body(self, case: Case, body: bytes | Iterator[bytes],
                  headers: dict[str, str] | None = None, store: bool = True) -> None:
        query = urlencode({name: json.dumps(value).strip('"')
                           for name, value in self.parameters(case, store=store).items()})
        accepted = None
        with contextlib.suppress(Killed):
            answer = self.daemon.send("PUT", f"/v1/{case.analysis}?{query}", body, headers)
            content = expect(answer, 200, 202, NO_SPACE).json()
            if answer.status == 200:
                self.check_bits(case, content)
            accepted = content.get("job") or content.get("id")
            self.counts["refused for lack of space"] += answer.status == NO_SPACE
        for job in self.find("jobs", accepted, lambda job: job["parameters"].get("label")):
            self.see_through(case, job, is_streamed=not store)

    def find(self, kind: str, accepted: str | None,
             label_of: Callable[[Json], object]) -> list[str]:
        listed = expect(self.daemon.insist("GET", f"/v1/{kind}?limit=1000"), 200).json()[kind]
        found = [item["id"] for item in listed if label_of(item) == self.label]
        if len(found) > 1 or (accepted and accepted not in found):
            raise Failure(f"{accepted} was accepted, but the {kind} are {found}")
        return found

    def use_uploads(self, case: Case, accepted: str | None, kind: str) -> None:
        for upload in self.find("trajectories", accepted, lambda upload: upload["name"]):
            self.see_through(case, self.submit(case, trajectory=upload))
            self.delete(f"/v1/trajectories/{upload}")
            self.counts[kind] += 1

    def await_end(self, job: str) -> Json:
        for _ in patiently(f"job {job}"):
            view = expect(self.daemon.insist("GET", f"/v1/jobs/{job}?wait=5"), 200).json()
            if view["state"] not in ("queued", "running"):
                break
        return view

    def check_bits(self, case: Case, result: Json) -> None:
        if digest(result) != case.digest:
            raise Failure(f"job {result['job']} differs from an unbroken run, with "
                          f"{result['frames']} frames and the warnings {result['warnings']}")

    def check_error(self, job: Json, is_streamed: bool) -> None:
        """An error is clear only if it names something that has happened to the job."""
        code, detail = job["error"]["code"], job["error"]["detail"]
        if code == "no_space":
            self.counts["ends with no_space"] += 1
        elif "went down 3 times" in detail and self.kills >= 3 and self.daemon.kills:
            self.counts["ends after three kills in a row"] += 1
        elif "continue_from" in detail and is_streamed and self.daemon.kills:
            self.counts["streams cut by a kill"] += 1
        else:
            raise Failure(f"job {job['id']} fails with {code}: {detail}")

    def see_through(self, case: Case, job: str, is_streamed: bool = False,
                    may_be_cancelled: bool = False) -> None:
        """Resumes the job until it has the right bits. Only a stream cannot be read again."""
        route = f"/v1/jobs/{job}"
        self.counts["jobs accepted"] += 1
        for _ in patiently(f"resuming job {job}"):
            ended = self.await_end(job)
            kills = self.daemon.kills
            if ended["state"] == "succeeded":
                self.check_bits(case, expect(self.daemon.insist("GET", f"{route}/result"),
                                             200).json())
                self.counts[f"right results of {case.analysis}"] += 1
                break
            if ended["state"] == "failed":
                self.check_error(ended, is_streamed)
            elif not may_be_cancelled:
                raise Failure(f"job {job} is cancelled, though nobody asked for that")
            if is_streamed:
                self.counts["streams that ended with an error"] += 1
                break
            time.sleep(0.3)
            # After a kill, the job may be running again already.
            answer = self.daemon.insist("POST", f"{route}/resume")
            expect(answer, 200, 202, NO_SPACE, *[409] * (self.daemon.kills > kills))
            self.counts["resumes"] += answer.status < 300
        self.delete(route)

    def delete(self, route: str) -> None:
        """It must work on a full disk too."""
        kills = self.daemon.kills
        answer = self.daemon.insist("DELETE", route)
        expect(answer, 204, *[404] * (self.daemon.kills > kills))
