"""Holds the served /openapi.json against the daemon's routes and its real answers."""
import copy
import json
import re
import subprocess
import sys
import unittest

import jsonschema

from places import BUILD, ROOT

sys.path.insert(0, str(ROOT / "tests/bench"))
from harness import Daemon  # noqa: E402

with Daemon() as daemon:
    DOCUMENT = daemon.call("GET", "/openapi.json")
    ANALYSES = daemon.call("GET", "/v1/info")["analyses"]
SCHEMAS = DOCUMENT["components"]["schemas"]
SAMPLE = (ROOT / "sample/copper.lammpstrj").read_bytes()
LOG = ("T pe\n" + "".join(f"{500 + 2.5 * frame} {0.1 * frame + 10 * (frame > 158) - 450}\n"
                          for frame in range(280))).encode()
METHODS = {"get", "post", "put", "patch", "delete", "options"}
OPERATIONS = {(method.upper(), path) for path, item in DOCUMENT["paths"].items()
              for method in item if method in METHODS}

# Between them, an analysis's queries must bring out all that it declares. One that is not named
# here is run as it is, and with all its flags on.
QUERIES = {
    "lindemann": ["per_atom=true&per_frame=true&per_atom_per_frame=true&every=70&window=10"
                  "&temperature=500,1200&shells=3",
                  "stop=40&window=20&cutoff=2.5&per_atom=true&per_atom_per_window=true"],
    "melting": ["thermo={log}&per_atom=true", "stop=20&layers=z"],
    "msd": ["start=200&fit=2,8&frame_time=0.5&per_atom=true&per_frame=true", "stop=4"],
    "neighbours": ["stop=2&voronoi=true&per_atom=true&per_frame=true&pairs=true", "stop=2&k=3"],
    "rdf": ["stop=2&partials=true", "stop=2&periodic=none&r_max=5&partials=true"],
}


def queries(analysis):
    own = SCHEMAS[f"{analysis.capitalize()}Parameters"]["properties"]
    flags = [f"{name}=true" for name, schema in own.items() if schema.get("type") == "boolean"]
    return QUERIES.get(analysis, ["&".join(["stop=4", *flags]), "stop=4"])


def resolve(node):
    while "$ref" in node:
        steps, node = node["$ref"].split("/")[1:], DOCUMENT
        for step in steps:
            node = node[step]
    return node


def nodes(tree):
    if isinstance(tree, dict):
        yield tree
    if isinstance(tree, (dict, list)):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from nodes(child)


def closed(schema):
    """Programs must allow for new fields, but the daemon may send none that is undescribed."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = resolve(schema)
    members = {key: closed(item) for key, item in schema.items()}
    if "allOf" in members:
        parts = members.pop("allOf")
        members["properties"] = {name: field for part in parts
                                 for name, field in part["properties"].items()}
        members["required"] = [name for part in parts for name in part.get("required", [])]
    return {"additionalProperties": False, **members} if "properties" in members else members


def has_field(tree, keys):
    if not keys or not isinstance(tree, dict):
        return not keys
    return any(has_field(value, keys[1:]) for key, value in tree.items() if keys[0] in (key, "*"))


class Description(unittest.TestCase):
    def test_routes_are_those_of_the_table(self):
        routes = subprocess.check_output([BUILD / "tests/contract/routes"], text=True).splitlines()
        served = {(method, pattern.replace("{analysis}", analysis))
                  for method, pattern in map(str.split, routes) for analysis in ANALYSES
                  if "{name}" not in pattern}
        self.assertEqual(served | {("GET", "/")}, OPERATIONS)

    def test_references_lead_somewhere_and_schemas_are_valid(self):
        for node in nodes(DOCUMENT):
            resolve(node)
        for schema in SCHEMAS.values():
            jsonschema.Draft202012Validator.check_schema(schema)


class Answers(unittest.TestCase):
    def setUp(self):
        self.daemon = self.enterContext(Daemon(f"--data-root={ROOT / 'sample'}"))
        self.tried = set()

    def call(self, status, method, route, body=None, **headers):
        path = re.sub("[0-9a-f]{16}", "{id}", route.split("?")[0])
        operation = DOCUMENT["paths"][path][method.lower()]
        if isinstance(body, dict):
            if status < 300:
                content = resolve(operation["requestBody"])["content"]
                jsonschema.validate(body, closed(content["application/json"]["schema"]))
            body = json.dumps(body)
        connection = self.daemon.connect()
        connection.request(method, route, body, headers)
        answer = connection.getresponse()
        text = answer.read()
        connection.close()
        self.assertEqual(answer.status, status, text[:500])
        self.tried.add((method, path))
        described = resolve(operation["responses"][str(status) if status < 400 else "default"])
        for header in described.get("headers", {}):
            self.assertIn(header, answer.headers)
        if status == 204:
            return None
        media_type = answer.headers.get_content_type()
        schema = described["content"][media_type].get("schema", {})
        if not media_type.endswith("json"):
            return text
        jsonschema.validate(json.loads(text), closed(schema))
        return json.loads(text)

    def queries(self, analysis):
        log = self.call(201, "PUT", "/v1/trajectories", LOG)["id"]
        return [query.format(log=log) for query in queries(analysis)]

    def try_analyses(self):
        for analysis in ANALYSES:
            full, other = self.queries(analysis)
            self.call(200, "PUT", f"/v1/{analysis}?{full}", SAMPLE)
            self.call(200, "POST", f"/v1/{analysis}?{other}", SAMPLE)
            self.call(202, "POST", f"/v1/{analysis}?{other}", SAMPLE, Prefer="respond-async")
            self.call(400, "PUT", f"/v1/{analysis}?stpe=2", SAMPLE)
        self.call(422, "PUT", "/v1/lindemann", b"2\n\nH 0 0 0\nH 1 x 0\n" * 3)
        self.call(200, "POST", "/v1/radial-profile", {"shape": [2, 2], "values": [1, 2, 3, 4],
                                                      "bin_width": 0.25, "r_max": 2})

    def try_jobs(self):
        request = {"analysis": "lindemann", "path": "copper.lammpstrj", "per_atom": True}
        self.call(200, "POST", "/v1/estimate", request)
        job = "/v1/jobs/" + self.call(202, "POST", "/v1/jobs", request)["id"]
        self.call(200, "GET", job + "?wait=200")
        for method, path in sorted(OPERATIONS):
            if method == "GET" and path.startswith("/v1/jobs/{id}/"):
                self.call(200, method, path.replace("/v1/jobs/{id}", job))
        self.call(409, "POST", job + "/cancel")
        job = "/v1/jobs/" + self.call(202, "POST", "/v1/jobs", {**request, "follow": True})["id"]
        self.call(200, "POST", job + "/cancel")
        self.call(200, "POST", job + "/resume")
        self.assertIsNotNone(self.call(200, "GET", "/v1/jobs?limit=4")["next"])
        self.call(200, "GET", "/v1/jobs?state=failed")
        self.call(204, "DELETE", job)

    def try_files(self):
        self.call(201, "POST", "/v1/trajectories?name=a.dump", SAMPLE)
        upload = "/v1/trajectories/" + self.call(201, "PUT", "/v1/trajectories", SAMPLE)["id"]
        self.call(200, "GET", "/v1/trajectories")
        self.call(200, "GET", upload)
        self.call(204, "DELETE", upload)
        self.call(200, "GET", "/v1/files")
        self.call(200, "GET", f"/v1/files?path={ROOT / 'sample'}")

    def try_resumable_upload(self):
        tus = {"Tus-Resumable": "1.0.0"}
        self.call(204, "OPTIONS", "/v1/trajectories")
        connection = self.daemon.connect()
        connection.request("POST", "/v1/trajectories", None, {**tus, "Upload-Length": len(SAMPLE)})
        upload = connection.getresponse().headers["Location"]
        connection.close()
        piece = {**tus, "Upload-Offset": 0, "Content-Type": "application/offset+octet-stream"}
        self.call(204, "PATCH", upload, SAMPLE, **piece)
        self.call(409, "PATCH", upload, SAMPLE, **piece)
        self.call(200, "POST", "/v1/lindemann?stop=2", **{"Body-From": upload.split("/")[-1]})

    def results(self, analysis):
        return [self.call(200, "PUT", f"/v1/{analysis}?{query}", SAMPLE)
                for query in self.queries(analysis)]

    def test_a_field_that_is_not_declared_is_noticed(self):
        for analysis in ANALYSES:
            validator = jsonschema.Draft202012Validator(
                closed(SCHEMAS[f"{analysis.capitalize()}Result"]))
            result = self.results(analysis)[0]
            result["parameters"] = {}
            for place, node in enumerate(nodes(result)):
                if node is not result["parameters"]:
                    changed = copy.deepcopy(result)
                    list(nodes(changed))[place]["undeclared"] = [{}]
                    self.assertFalse(validator.is_valid(changed), (analysis, list(node)))

    def test_all_that_is_declared_is_served(self):
        for analysis, declared in DOCUMENT["x-dashboard"]["analyses"].items():
            results = self.results(analysis)
            for output in declared["outputs"]:
                keys = output["path"].split(".")
                if "colours" in output:
                    self.assertEqual(len(output["colours"]), len(output["categories"]))
                self.assertTrue(any(has_field(result, keys) for result in results), keys)
            views = [(f"csv?table={table['name']}", table["path"]) for table in declared["tables"]]
            views += [(f"svg?plot={plot['name']}", plot["curves"][0]["path"])
                      for plot in declared["plots"]]
            for view, path in views:
                job = next(each["job"] for each in results if has_field(each, path.split(".")))
                text = self.call(200, "GET", f"/v1/jobs/{job}/result.{view}")
                self.assertRegex(text.decode(), r'class="(curve|bar)"' if "svg" in view else r"\n.")

    def test_every_operation_answers_as_described(self):
        self.try_analyses()
        self.try_jobs()
        self.try_files()
        self.try_resumable_upload()
        for route in ["/", "/v1/info", "/healthz", "/metrics"]:
            self.call(200, "GET", route)
        self.assertEqual(self.call(200, "GET", "/openapi.json"), DOCUMENT)
        self.assertEqual(self.tried, OPERATIONS)


if __name__ == "__main__":
    unittest.main()
