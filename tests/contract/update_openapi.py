"""Copies the parameter tables into api/openapi.json. Run it after changing one of them."""
import copy
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TRAJD_BUILD", ROOT / "build"))
OPENAPI = ROOT / "api/openapi.json"
LINE_WIDTH = 160


def read_tables():
    return json.loads(subprocess.check_output([BUILD / "tests/contract/tables"]))


def in_query(group, name, schema):
    parameter = {"name": name, "in": "query",
                 "schema": {"$ref": f"#/components/schemas/{group}/properties/{name}"}}
    return {**parameter, "explode": False} if schema["type"] == "array" else parameter


def with_tables(document, tables):
    document = copy.deepcopy(document)
    document["info"]["version"] = tables["version"]
    schemas, shared = document["components"]["schemas"], document["components"]["parameters"]
    schemas["RadialProfileRequest"] = tables["radial_profile"]
    schemas["CommonParameters"] = {"type": "object", "properties": tables["common"]}
    for name, schema in tables["common"].items():
        shared[name] = in_query("CommonParameters", name, schema)
    for analysis, own in tables["analyses"].items():
        group = f"{analysis.title()}Parameters"
        schemas[group] = {"type": "object", "properties": own}
        document["paths"][f"/v1/{analysis}"]["parameters"] = [
            *(in_query(group, name, schema) for name, schema in own.items()),
            *({"$ref": f"#/components/parameters/{name}"}
              for name in [*tables["common"], "Prefer", "Idempotency-Key"])]
    return document


def layout(value, indent=""):
    """JSON with each short or flat value on one line."""
    line = json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    if len(line) <= LINE_WIDTH or not isinstance(value, (dict, list)):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + layout(item, inner) for item in value) + f"\n{indent}]"
    if not any(isinstance(item, dict) and len(item) > 1 for item in value.values()) \
            and isinstance(value.get("description"), str):
        return line
    members = (f"{inner}{json.dumps(key)}: {layout(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(members) + f"\n{indent}}}"


if __name__ == "__main__":
    updated = with_tables(json.loads(OPENAPI.read_text("utf-8")), read_tables())
    OPENAPI.write_text(layout(updated) + "\n", "utf-8")
