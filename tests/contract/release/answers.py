"""Observes the results of the cases, in every form."""
from . import cases, forms
from .client import serving


def answers(build):
    with serving(build) as client:
        seen = {case: client.observe(client.analyse(case)) for case in cases.ANSWERS}
        for n, profile in enumerate(cases.PROFILES):
            seen[f"radial-profile {n}"] = client.ask("POST", "/v1/radial-profile", profile)
    return seen


def plots(client, names):
    """A plot's looks may change. The default is known by being the same as a named one."""
    default = client.fetch("GET", "/v1/jobs/@last/result.svg").body
    seen = {}
    for name in (*names, "nonsense"):
        response = client.fetch("GET", f"/v1/jobs/@last/result.svg?plot={name}")
        seen[name] = {**client.observe(response, lambda text: text.rstrip().endswith("</svg>")),
                      "is_default": response.body == default}
    return seen


def exports(build):
    readers = {"csv": forms.table, **{f"csv?table={name}": forms.table for name in cases.TABLES},
               **{f"{form}?{choice}": forms.trajectory
                  for form in ("lammpstrj", "extxyz") for choice in cases.FRAME_CHOICES}}
    seen = {}
    with serving(build) as client:
        for case in cases.EXPORTED:
            assert client.analyse(case).status == 200, case
            seen[case] = {
                form: client.observe(client.fetch("GET", f"/v1/jobs/@last/result.{form}"), read)
                for form, read in readers.items()}
            seen[case]["svg"] = plots(client, cases.PLOTS[case.split("?")[0]])
    return seen


def accumulators(build):
    seen = {}
    with serving(build) as client:
        for analysis, path, query in cases.IN_PARTS:
            case = f"{analysis}?path={path}&{query}&stop={cases.SEAM}"
            assert client.analyse(case).status == 200, case
            seen[case] = forms.accumulator_file(
                client.fetch("GET", "/v1/jobs/@last/accumulator").body)
    return seen
