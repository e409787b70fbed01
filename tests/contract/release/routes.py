"""Observes every route, and its description in the /openapi.json that the daemon serves."""
import json
import re
import time

from .client import serving, without_ids
from .compare import has, kind_of, steady

METHODS = ("get", "post", "put", "delete")
JOBS = {"lindemann": {"per_atom": True, "window": 4, "temperature": [300, 900], "ids": "1-9"},
        "neighbours": {"cutoff": 3, "types": ["Cu", "Zn"]},
        "rdf": {"bins": 4, "cell": [8, 8, 8], "type_a": "Cu"}}


def resolve(document, node):
    while "$ref" in node:
        reference, node = node["$ref"], document
        for key in reference.split("/")[1:]:
            node = node[key]
    return node


def describe(document, path, operation):
    parameters = {}
    for parameter in path.get("parameters", []) + operation.get("parameters", []):
        parameter = resolve(document, parameter)
        schema = resolve(document, parameter["schema"])
        parameters[parameter["name"]] = {
            "in": parameter["in"], **({"enum": has(schema["enum"])} if "enum" in schema else {}),
            **({"default": schema["default"]} if "default" in schema else {})}
    return {"operationId": operation["operationId"], "parameters": parameters,
            "has_body": "requestBody" in operation,
            "responses": {status: has(resolve(document, response).get("content", {}))
                          for status, response in operation["responses"].items()}}


def openapi(build):
    with serving(build) as client:
        document = client.daemon.call("GET", "/openapi.json")
        seen = {}
        for route, path in document["paths"].items():
            for method in set(METHODS) & set(path):
                # Even with nothing to work on, a route answers otherwise than one that is missing.
                client.analyse("lindemann?path=cluster.xyz&per_atom=true")
                upload = client.daemon.call("PUT", "/v1/trajectories",
                                            (client.data / "cluster.xyz").read_bytes())["id"]
                filled = re.sub(r"{\w+}", upload if "trajectories" in route else "@last", route)
                seen[f"{method} {route}"] = {**describe(document, path, path[method]),
                                             "status": client.fetch(method.upper(), filled).status}
    return seen


def events(text):
    names, data = re.findall(r"^event: (.*)", text, re.M), re.findall(r"^data: (.*)", text, re.M)
    return {"last": names[-1], "data": steady(json.loads(data[-1]))}


def jobs(client):
    for analysis, parameters in JOBS.items():
        job = {"analysis": analysis, "path": "bulk.xyz", "stop": 9, "label": "mine", **parameters}
        yield f"estimate {analysis}", client.ask("POST", "/v1/estimate", job)
        first, again = (client.fetch("POST", "/v1/jobs", job, {"Idempotency-Key": analysis})
                        for _ in range(2))
        route = first.getheader("Location")
        yield f"submit {analysis}", [first.status, without_ids(route), has(json.loads(first.body)),
                                     again.getheader("Location") == route]
        for part in ("?wait=60", "/result", "/result?omit=per_atom,windows.index,g"):
            yield f"{analysis} job{part}", client.ask("GET", route + part)
        yield f"{analysis} events", client.observe(client.fetch("GET", f"{route}/events"), events)
    yield "list", client.ask("GET", "/v1/jobs?state=succeeded&limit=2")
    cursor = client.daemon.call("GET", "/v1/jobs?limit=2")["next"]
    yield "next page", client.ask("GET", f"/v1/jobs?cursor={cursor}")
    yield "delete", [client.ask("DELETE", route), client.ask("GET", route)]
    failed = client.daemon.submit("lindemann", path="damaged.xyz")
    yield "failed", [client.ask("GET", f"/v1/jobs/{failed}{part}")
                     for part in ("?wait=60", "/result")]
    for body in ("{", "[]", {}, {"analysis": "nonsense"}, {"analysis": "rdf", "bins": [1]}):
        yield f"bad job {body}", client.ask("POST", "/v1/jobs", body)


def cancelling(client):
    job = client.daemon.submit("lindemann", path="part-2.xyz", follow=True, stop=80, per_frame=True)
    route, deadline = f"/v1/jobs/{job}", time.monotonic() + 60
    while client.daemon.call("GET", route)["progress"]["frames_done"] < 30:
        assert time.monotonic() < deadline, "the job does not follow its file"
        time.sleep(0.01)
    yield "partial result", client.ask("GET", f"{route}/result")
    yield "cancel", client.fetch("POST", f"{route}/cancel").status
    yield "cancelled", client.daemon.call("GET", f"{route}?wait=60")["state"]
    yield "cancelled result", client.ask("GET", f"{route}/result")
    yield "partial part", client.ask("POST", f"/v1/lindemann?path=part-10.xyz&continue_from={job}")
    with (client.data / "part-2.xyz").open("a") as file:
        file.write((client.data / "part-10.xyz").read_text())
    yield "resume", client.fetch("POST", f"{route}/resume").status
    yield "resumed", [client.ask("GET", route + part) for part in ("?wait=60", "/result")]


def bodies(client):
    text = (client.data / "cluster.xyz").read_bytes()
    form = (b'--cut\r\nContent-Disposition: form-data; name="cutoff"\r\n\r\n3\r\n'
            b'--cut\r\nContent-Disposition: form-data; name="file"; filename="a.xyz"\r\n\r\n'
            + text + b"\r\n--cut--\r\n")
    yield "form", client.ask("POST", "/v1/neighbours", form,
                             {"Content-Type": "multipart/form-data; boundary=cut"})
    for route in ("lindemann", "lindemann/a.xyz", "lindemann?store=false&name=b.xyz"):
        yield f"put {route}", client.ask("PUT", f"/v1/{route}", text)
    yield "async", client.fetch("PUT", "/v1/lindemann", text, {"Prefer": "respond-async"}).status
    response = client.fetch("PUT", "/v1/trajectories/c.xyz", text)
    upload = json.loads(response.body)["id"]
    yield "upload", client.observe(response)
    yield "uploads", client.ask("GET", "/v1/trajectories")
    yield "of an upload", client.ask("POST", f"/v1/lindemann?trajectory={upload}")
    yield "one upload", [client.ask(method, f"/v1/trajectories/{upload}")
                         for method in ("GET", "DELETE", "GET")]


def about(client):
    info = steady(client.daemon.call("GET", "/v1/info"))
    yield "info", {**info, "analyses": has(info["analyses"]), "formats": has(info["formats"]),
                   "data_roots": kind_of(info["data_roots"])}
    (client.data / "folder/inner").mkdir(parents=True)
    (client.data / "folder/a.xyz").write_text("1\n")
    for route in ("/healthz", "/v1/files?path=folder", "/v1/files?path=missing", "/v1/no/such",
                  "/v1/jobs?state=asleep", "/v1/lindemann"):
        yield route, client.ask("GET", route)
    metrics = client.fetch("GET", "/metrics").body.decode()
    yield "metrics", has(re.findall(r"^# TYPE (.*)", metrics, re.M))


def routes(build):
    with serving(build) as client:
        return {name: seen for group in (jobs, cancelling, bodies, about)
                for name, seen in group(client)}
