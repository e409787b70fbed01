"""Keywords, types and docstrings, made from the library's tables of parameters and outputs.

The build runs this too, for the type stub, so it imports nothing of the package.
"""
from __future__ import annotations

import inspect
import textwrap
from typing import Any, Callable, Dict, NamedTuple

Declaration = Dict[str, Any]

_TYPES = {
    "flag": "bool",
    "integer": "int",
    "number": "float",
    "text": "str",
    "texts": "str | Iterable[Any]",
    "numbers": "str | ArrayLike",
    "ranges": "int | str | Iterable[int | str]",
}


class Keyword(NamedTuple):
    name: str
    type: str
    help: str


_PROGRESS = Keyword(
    "progress", "bool | Callable[[Progress], object]",
    "Shows a progress line, or calls a function. By default a terminal or a notebook gets one "
    "after a second.")
_LIMITS = [
    Keyword("max_memory", "int | str",
            "Bytes, or a size such as 4G. Default: 3/4 of the usable memory."),
    Keyword("max_output", "int | str",
            "The most that one series or pair list may take in TMPDIR. Default: 16G."),
]
# The tables describe these as a daemon has them.
_LOCAL_HELP = {
    "path": "A file or a pattern, in place of the source.",
    "threads": "Default: the cores that Slurm or the control group allows.",
}
# Analysis, which takes frames one by one, has no use for these.
FOR_WHOLE_SOURCES = {"path", "name", "follow", "idle_seconds", "format", "start", "stop", "step",
                     "overlap", "lost", "progress"}


def spellings(declared: Declaration) -> list[str]:
    return [name for name in (declared["name"], declared["alias"]) if name]


def _type_of(parameter: Declaration) -> str:
    if parameter["choices"]:
        return "Literal[" + ", ".join(map(repr, parameter["choices"])) + "]"
    if parameter["names_file"] or parameter["name"] == "path":
        return "str | os.PathLike[str]"
    return _TYPES[parameter["kind"]] + (" | Literal['auto']" if parameter["accepts_auto"] else "")


def keywords(analysis: Declaration, is_local: bool) -> list[Keyword]:
    found = []
    for parameter in analysis["parameters"]:
        if is_local and not parameter["is_local"]:
            continue
        name, text = parameter["name"], parameter["help"]
        if is_local:
            text = _LOCAL_HELP.get(name, text.replace("A path or an upload's id:", "A path:"))
        if parameter["default"]:
            text += f" Default: {parameter['default']}."
        found.append(Keyword(name, _type_of(parameter), text))
        if parameter["alias"]:
            found.append(Keyword(parameter["alias"], _type_of(parameter), f"The same as {name}."))
    return found + (_LIMITS if is_local else []) + [_PROGRESS]


def _entry(head: str, text: str) -> str:
    return head + "\n" + textwrap.fill(text, 84, initial_indent="    ", subsequent_indent="    ")


def docstring(analysis: Declaration, is_local: bool) -> str:
    paths = "a path, a pattern with * or %" if is_local else "a file to upload"
    source = _entry("source", f"The trajectory: {paths}, an array of frames × atoms × 3, "
                    "trajd.Frames, ASE Atoms, or an MDAnalysis Universe or AtomGroup.")
    given = [_entry(f"{keyword.name} : {keyword.type}", keyword.help)
             for keyword in keywords(analysis, is_local)]
    fields = [_entry(output["path"] + (f" (with {output['needs']})" if output["needs"] else ""),
                     f"{output['label']}. {output['help'] or ''}")
              for output in analysis["outputs"]]
    return "\n".join([analysis["purpose"], "", "Parameters", "----------", source, *given, "",
                      "Fields of the result", "--------------------", *fields])


class _Verbatim(str):
    """An annotation that help() shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def signature(keywords: list[Keyword], first: list[inspect.Parameter],
              returns: str = "Result") -> inspect.Signature:
    named = [inspect.Parameter(keyword.name, inspect.Parameter.KEYWORD_ONLY, default=None,
                               annotation=_Verbatim(keyword.type + " | None"))
             for keyword in keywords]
    return inspect.Signature(first + named, return_annotation=_Verbatim(returns))


def positional(name: str, type: str | None = None, default: object = inspect.Parameter.empty
               ) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default,
                             annotation=_Verbatim(type) if type else inspect.Parameter.empty)


def call_signature(analysis: Declaration, is_method: bool) -> inspect.Signature:
    first = [positional("self")] * is_method + [positional("source", "Source | None", None)]
    return signature(keywords(analysis, is_local=not is_method), first)


def with_declaration(function: Callable[..., Any], name: str, analysis: Declaration,
                     is_method: bool = False) -> Callable[..., Any]:
    """Gives a function that takes any keywords the name, signature and docstring of an analysis."""
    function.__module__ = "trajd"
    function.__name__ = name
    function.__qualname__ = f"Client.{name}" if is_method else name
    function.__doc__ = docstring(analysis, is_local=not is_method)
    setattr(function, "__signature__", call_signature(analysis, is_method))
    return function
