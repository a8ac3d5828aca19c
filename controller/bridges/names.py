"""Names that a switch sends us, which go into the log and into commands for the user to paste."""

from __future__ import annotations


def decode_name(field: bytes) -> str:
    text = bytes(field).partition(b"\0")[0].decode(errors="replace")
    return "".join(letter if letter.isprintable() else "?" for letter in text)
