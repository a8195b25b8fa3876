"""Reading a user's file, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from perishable import checks, limits
from perishable.errors import InputError

# UTF-32 goes first, because its mark starts with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
FALLBACK = "Windows-1252"


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        with path.open("rb") as file:
            content = file.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.glob("*.*")]
        raise InputError(f"{path}: no such file.{checks.suggestion(path.name, beside)}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > limits.MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {limits.MAX_FILE_BYTES // 10**6} MB")
    return content


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with plain line ends, and a note if its encoding had to be assumed."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(content)
    assumed = False
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"encoding must be a name such as cp1250, not {encoding!r}") from None
    except UnicodeError:
        if known:
            raise InputError(f"this is not valid {known} text. Save it again as UTF-8") from None
        text, assumed = content.decode(FALLBACK, errors="replace"), True
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")  # joined files; DOS's end-of-file mark
    if re.search(r"[\0-\x08]", text):
        raise InputError("this is not a text file")
    if assumed and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        line = text.count("\n", 0, word.start()) + 1
        return text, f"not UTF-8, so read as {FALLBACK}, which gives {word[0]!r} on line {line}"
    return text, None


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16 every other byte of a digit or a Latin letter is zero."""
    even, odd = content[:2000:2], content[1:2000:2]
    for name, high, low in [("utf-16-le", odd, even), ("utf-16-be", even, odd)]:
        if high.count(0) > len(high) / 3 > 10 * low.count(0):
            return name
    return None
