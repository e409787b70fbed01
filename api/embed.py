"""embed.py OUTPUT FILE...: writes the C table that assets.h declares.

A file in web/ is served at its path there, a trajectory compressed at /NAME.gz, any other at /NAME.
"""
import gzip
import sys
from pathlib import Path

MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}
BYTES_A_LINE = 64
WEB = Path(__file__).resolve().parent / "web"


def as_literal(data: bytes) -> str:
    """A string compiles many times faster than a list of numbers."""
    lines = (data[at:at + BYTES_A_LINE] for at in range(0, len(data) or 1, BYTES_A_LINE))
    return "\n".join('"' + "".join(f"\\{byte:o}" for byte in line) + '"' for line in lines)


def as_row(path: Path) -> str:
    data = path.read_bytes()
    name = path.relative_to(WEB).as_posix() if path.is_relative_to(WEB) else path.name
    if path.suffix == ".lammpstrj":
        name, data = name + ".gz", gzip.compress(data, mtime=0)
    media_type = MEDIA_TYPES.get(path.suffix, "application/octet-stream")
    return (f'{{"/{name}", "{media_type}", (const unsigned char *)\n'
            f"{as_literal(data)}, {len(data)}}},\n")


def main(output: str, *files: str) -> None:
    rows = "".join(as_row(Path(file).resolve()) for file in files)
    Path(output).write_text(
        f'#include "api/assets.h"\nconst struct asset assets[] = {{\n{rows}{{0}}}};\n')


if __name__ == "__main__":
    main(*sys.argv[1:])
