"""Reads a trajd accumulator file. As a program, it lists the sections of the file it is given."""
import struct
import sys
import zlib
from pathlib import Path
from typing import Any


def read_accumulators(data: bytes) -> dict[str, Any]:
    """Each section by its name: bytes for text, else a tuple of numbers."""
    if data[:12] != b"TRAJDACC" + struct.pack("<I", 1):
        raise ValueError("this is no accumulator file of version 1")
    if struct.pack("<I", zlib.crc32(data[:-4])) != data[-4:]:
        raise ValueError("the checksum is wrong")
    sections = {}
    at = 16
    while at < len(data) - 4:
        name, element, count = struct.unpack_from("<48sQQ", data, at)
        is_text = chr(element) == "B"
        layout = f"<{count}{'s' if is_text else chr(element)}"
        values = struct.unpack_from(layout, data, at + 64)
        sections[name.rstrip(b"\0").decode()] = values[0] if is_text else values
        at += 64 + (struct.calcsize(layout) + 7) // 8 * 8
    return sections


if __name__ == "__main__":
    for section, content in read_accumulators(Path(sys.argv[1]).read_bytes()).items():
        print(f"{section:24}{len(content):10}  {content[:4]}")
