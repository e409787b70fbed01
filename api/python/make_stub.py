"""make_stub.py DECLARATIONS.py LIBRARY: prints the package's __init__.pyi.

The package makes a function for each analysis when it is imported. The stub shows these to editors
and type checkers, with their keywords and docstrings.
"""
from __future__ import annotations

import ctypes
import json
import os
import runpy
import sys
import textwrap
from typing import Any

HEAD = """\
import os
from typing import Any, Callable, Iterable, Literal, overload

from numpy.typing import ArrayLike

from ._analysis import Analysis as _Analysis
from ._client import Client as _Client
from ._error import Error as Error, ResultWarning as ResultWarning
from ._frames import Frames as Frames
from ._progress import Progress as Progress
from ._result import Result as Result
from ._sources import Source

__version__: str
"""


def read_analyses(library_path: str) -> Any:
    library = ctypes.CDLL(os.path.abspath(library_path))
    library.bridge_describe.restype = ctypes.c_char_p
    return json.loads(library.bridge_describe())["analyses"]


def functions(declare: dict[str, Any], analyses: Any, is_method: bool) -> str:
    text = ""
    for analysis in analyses:
        about = declare["docstring"](analysis, not is_method)
        about = about.replace("\\", "\\\\").replace('"', '\\"')
        for name in declare["spellings"](analysis):
            text += f"\ndef {name}{declare['call_signature'](analysis, is_method)}:\n"
            text += textwrap.indent(f'"""{about}\n"""\n', "    ")
    return text


def constructors(declare: dict[str, Any], analyses: Any) -> str:
    text = ""
    for analysis in analyses:
        names = ", ".join(map(repr, declare["spellings"](analysis)))
        first = [declare["positional"]("self"), declare["positional"]("name", f"Literal[{names}]")]
        keywords = [keyword for keyword in declare["keywords"](analysis, True)
                    if keyword.name not in declare["FOR_WHOLE_SOURCES"]]
        text += f"@overload\ndef __init__{declare['signature'](keywords, first, 'None')}: ...\n"
    return text


def main(declarations_path: str, library_path: str) -> None:
    declare, analyses = runpy.run_path(declarations_path), read_analyses(library_path)
    text = HEAD + functions(declare, analyses, False)
    text += "\nclass Client(_Client):" + textwrap.indent(functions(declare, analyses, True), "    ")
    text += "\nclass Analysis(_Analysis):\n"
    text += textwrap.indent(constructors(declare, analyses), "    ")
    sys.stdout.buffer.write(text.encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
