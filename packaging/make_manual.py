"""Prints trajd's manual page, with the options that the program itself lists.

usage: make_manual.py TEMPLATE PROGRAM
"""
import re
import subprocess
import sys
from pathlib import Path

OPTION = re.compile(r"  (--[a-z-]+) (\S*) *(.*)")


def ask(program: str, flag: str) -> str:
    return subprocess.check_output([program, flag], text=True)


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-")


def describe(line: str) -> str:
    option = OPTION.fullmatch(line)
    if not option or not option[3]:
        raise SystemExit(f"cannot read this line of --help: {line}")
    flag, value, text = option.groups()
    argument = f" \\fI{roff(value)}\\fR" if value else ""
    return f".TP\n\\fB{roff(flag)}\\fR{argument}\n{roff(text)}"


def main(template: str, program: str) -> None:
    lines = ask(program, "--help").partition("Options:\n")[2].partition("\n\n")[0].splitlines()
    if not lines:
        raise SystemExit("--help lists no options")
    page = Path(template).read_text(encoding="utf-8")
    page = page.replace("@VERSION@", ask(program, "--version").strip())
    print(page.replace("@OPTIONS@", "\n".join(map(describe, lines))), end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
