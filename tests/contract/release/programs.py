"""Observes the flags and environment variables of trajd, trajctl and trajd-mpi by their effects."""
import contextlib
import json
import os
import re
import ssl
import subprocess
import urllib.error
import urllib.request

from . import forms
from .client import data_folder, serving, without_ids
from .compare import has, steady

# These let Open MPI start a lone rank as root, in a container and with no network.
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
       "OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_plm": "isolated", "OMPI_MCA_pml": "ob1",
       "OMPI_MCA_btl": "self"}
TOKEN, ORIGIN = "a-token-for-the-test", "https://lab.example"


def environment(variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("TRAJD_")}
    return {**inherited, **MPI, **(variables or {})}


def run(program, *words, folder=None, variables=None, text=""):
    return subprocess.run([program, *words], cwd=folder, env=environment(variables), input=text,
                          capture_output=True, text=True, timeout=60)


def listed_flags(program, *command):
    return has(set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", run(program, *command, "--help").stdout,
                              re.M)))


def versions(program):
    return [run(program, flag).returncode for flag in ("--version", "--help", "-h", "--nonsense")]


@contextlib.contextmanager
def started(build, folder, settings, as_variables):
    """Yields the URL that a daemon with these settings announces, or "" if it refuses them."""
    flags = [word for name, value in settings.items()
             for word in ([f"--{name}"] if value == "true" else [f"--{name}", value])]
    variables = {"TRAJD_" + name.upper().replace("-", "_"): value
                 for name, value in settings.items()}
    with subprocess.Popen([build / "server/trajd", *([] if as_variables else flags)], cwd=folder,
                          env=environment(variables if as_variables else {}), text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process.stdout.readline().strip().removeprefix("listening on ")
        finally:
            process.terminate()


def guarded_settings(folder):
    """Settings for a daemon with a token and TLS. This writes their files."""
    (folder / "token").write_text(TOKEN)
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                   "-keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.2"
                   .split(), cwd=folder, check=True, capture_output=True)
    return {"host": "127.0.0.2", "port": "0", "state-dir": "state", "token-file": "token",
            "tls-cert": "cert", "tls-key": "key"}


def effects(url, folder, source):
    context = ssl.create_default_context(cafile=folder / "cert")
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}),
                                         urllib.request.HTTPSHandler(context=context))

    def call(route, method="GET", token=TOKEN):
        headers = {"Authorization": f"Bearer {token}", "Origin": ORIGIN}
        try:
            return opener.open(urllib.request.Request(url + route, None, headers, method=method))
        except urllib.error.HTTPError as error:
            return error

    answer = call("/v1/info")
    info = json.load(answer)
    return {"url": url.rsplit(":", 1)[0], "limits": info["limits"], "kernel": info["kernel"],
            "threads": info["threads"], "cors": answer.headers["Access-Control-Allow-Origin"],
            "wrong token": call("/v1/info", token="wrong").status,
            "path": call("/v1/lindemann?path=cluster.xyz", "POST").status,
            "allowed url": call(f"/v1/rdf?r_max=3&url={source}", "POST").status,
            "state": (folder / "state/trajd.db").exists()}


def trajd(build):
    seen = {"help": listed_flags(build / "server/trajd"), "exits": versions(build / "server/trajd")}
    with serving(build) as other:
        other.analyse("lindemann?path=cluster.xyz&per_atom=true")
        source = f"{other.url}/v1/jobs/{other.jobs['last']}/result.extxyz"
        for way in ("flags", "variables"):
            with data_folder() as folder:
                guarded = guarded_settings(folder)
                settings = {
                    **guarded, "data-root": str(folder), "threads": "3", "max-memory": "1G",
                    "max-upload": "2T", "max-output": "3M", "max-queue": "7", "max-ranks": "5",
                    "max-connections": "33", "idle-seconds": "44", "checkpoint-seconds": "2m",
                    "retention": "3d", "allow-url": f"127.0.0.1:{other.daemon.port}",
                    "cors-origin": ORIGIN, "launcher": "mpirun -n {ranks}", "kernel": "scalar"}
                with started(build, folder, settings, way == "variables") as url:
                    seen[way] = effects(url, folder, source)
                if not (build / "server/trajd-mpi").exists():
                    seen[way]["limits"]["max_ranks"] = 5  # Without MPI it is always 1.
                for name, more in {"no-auth": {"port": "0", "state-dir": "open", "no-auth": "true"},
                                   "no-auth with a token": {**guarded, "no-auth": "true"},
                                   "bad launcher": {**guarded, "launcher": "mpirun"}}.items():
                    with started(build, folder, more, way == "variables") as url:
                        seen[way][f"starts with {name}"] = bool(url)
    return seen


COMMANDS = [
    *(f"{command} {output}" for output in ("-o csv", "--json") for command in (
        "lindemann cluster.xyz bulk.xyz",
        "lindemann melting.xyz damaged.xyz bulk.xyz --window 10 --temperature 300,900",
        "neighbours cluster.xyz bulk.xyz --cutoff=3", "neighbors cluster.xyz bulk.xyz --k 2",
        "rdf bulk.xyz --path skewed.xyz --r-max 3 --bins 6 --type_a Cu",
        "lindemann - --per-atom --store false -q")),
    "lindemann --path bulk.xyz --window 20 --shells 2 --table shells --output csv --quiet",
    "neighbours alloy.dcd --topology alloy.extxyz --cutoff 3 --table by_type -o csv",
    "lindemann cluster.xyz --frames first -o extxyz",
    "neighbours cluster.xyz --cutoff 3 -o lammpstrj",
    "result @kept --wait -o csv --table summary", "result @kept --json",
    "status @kept --wait --json",
]
EXITS = ["lindemann cluster.xyz --detach", "jobs --state failed --limit 1 --json", "status @kept",
         "cancel @kept --json", "resume @kept --json", "lindemann cluster.xyz --window 1",
         "lindemann damaged.xyz", "result @kept --plot nonsense -o svg",
         "rdf bulk.xyz skewed.xyz --plot coordination -o out-{}.svg -o out-{}.json -o out-all.csv",
         "lindemann cluster.xyz -o out-a.xyz -o out-a.lammpstrj", "delete @kept", "status @kept"]


def credentials(build, folder):
    with started(build, folder, guarded_settings(folder), False) as url:
        reach = {"TRAJD_SERVER": url, "TRAJD_CA_FILE": "cert", "no_proxy": "*"}
        return [run(build / "api/client/trajctl", "jobs", *flags, folder=folder,
                    variables=variables).returncode
                for flags, variables in (
                    (["--server", url, "--ca-file", "cert", "--token-file", "token"],
                     {"no_proxy": "*"}),
                    ([], {**reach, "TRAJD_TOKEN": TOKEN}),
                    ([], {**reach, "TRAJD_TOKEN_FILE": "token"}), ([], reach))]


def trajctl(build):
    program = build / "api/client/trajctl"
    seen = {f"{command} --help": listed_flags(program, command) for command in (
        "lindemann", "neighbours", "rdf", "jobs", "status", "result", "cancel", "resume", "delete")}
    with serving(build) as client:
        client.analyse("lindemann?path=cluster.xyz&label=kept")
        for command in COMMANDS + EXITS:
            done = run(program, *command.replace("@kept", client.jobs["kept"]).split(), "--server",
                       client.url, folder=client.data,
                       text=(client.data / "cluster.xyz").read_text())
            seen[command], text = {"exit": done.returncode}, without_ids(done.stdout)
            if command in COMMANDS:
                seen[command]["output"] = (steady(json.loads(text)) if "--json" in command else
                                           forms.table(text) if "csv" in command else
                                           forms.trajectory(text))
        return {**seen, "files": sorted(path.name for path in client.data.glob("out-*")),
                "exits": versions(program), "credentials": credentials(build, client.data)}


def trajd_mpi(build):
    program = build / "server/trajd-mpi"
    job = json.dumps({"analysis": "lindemann", "path": "bulk.xyz", "per_atom": True, "threads": 1})
    with data_folder() as folder:
        (folder / "job.json").write_text(job)
        done = run(program, "job.json", "--output", "result.json", "--state-dir", "checkpoint",
                   "--checkpoint-seconds", "1m", "--data-root", folder, "--max-memory", "1G",
                   "--max-output", "1M", "--kernel", "scalar", folder=folder)
        assert done.returncode == 0, done.stderr
        piped = run(program, "-", "--kernel=scalar", folder=folder, text=job)
        results = map(json.loads, ((folder / "result.json").read_text(), piped.stdout))
    return {"help": listed_flags(program), "exits": versions(program),
            "results": [steady({**result, "job": None}) for result in results]}
