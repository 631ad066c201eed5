"""The board's files. Each is JSON, and carries a format number."""

import json
import os
from binascii import crc32


def load(name: str) -> "dict | None":
    """The file's content, or None if there is no file. ValueError if it cannot be trusted."""
    if name not in os.listdir():
        return None
    try:
        with open(name, "rb") as file:
            text = file.read()
    except OSError as error:
        raise ValueError("it cannot be read (%s)" % error)
    # MicroPython's JSON reader accepts a lot of damage, so line 1 holds a checksum of the rest.
    try:
        whole = json.loads(text)
        version = whole["format"]
        if version == 1 and whole["crc"] == crc32(text[text.index(b"\n") + 1 :].strip()):
            return whole["data"]
    except (ValueError, KeyError, TypeError):
        version = 1
    raise ValueError("it is damaged" if version == 1 else "its format is not 1")


def encode(data: dict) -> bytes:
    body = json.dumps(data).encode() + b"}"
    return ('{"format": 1, "crc": %d, "data":\n' % crc32(body)).encode() + body + b"\n"


def save(name: str, data: dict, old_name: str = "") -> None:
    """Replace the file, whole or not at all. With `old_name`, keep the old one under that."""
    with open(name + ".new", "wb") as file:
        file.write(encode(data))
    if old_name:
        os.rename(name, old_name)
    os.rename(name + ".new", name)
