"""TOML files checked against a model, with mistakes reported by file and key."""

import difflib
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from hexapod.kinematics import LEGS
from hexapod_tools.errors import FileError
from hexapod_tools.files.text import read_text

FORMAT = 1
_INITIALS = ["".join(word[0] for word in name.split("-")) for name in LEGS]
# What a word processor, or a copy from a web page, puts in the place of TOML's own characters.
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2212\u2013\u201c\u201d\u2018\u2019", "  --\"\"''")

# A value chosen from a few words: "ESP32-S3" is "esp32s3".
Word = BeforeValidator(lambda v: re.sub(r"[-\s]", "", v.lower()) if isinstance(v, str) else v)


class BadKey(ValueError):
    """A mistake at `key`, below the table that is being checked."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def suggest(word: str, known: Iterable[str]) -> str:
    known = list(known)
    near = difflib.get_close_matches(word, known, 1)
    return f"did you mean {near[0]}?" if near else f"use one of: {', '.join(known)}"


def _respell(table: Any, spellings: dict[str, str]) -> Any:
    """The table with each key in its one true spelling."""
    if not isinstance(table, dict):
        return table
    clean = {}
    for key, value in table.items():
        plain = re.sub(r"[-\s]", "_", key.strip().lower())
        if plain not in spellings:
            raise BadKey(key, "unknown key; " + suggest(plain, dict.fromkeys(spellings.values())))
        if spellings[plain] in clean:
            raise BadKey(key, f"{spellings[plain]} is given twice")
        clean[spellings[plain]] = value
    return clean


_LEG_SPELLINGS = {
    spelling: name
    for n, name in enumerate(LEGS)
    for spelling in (name.replace("-", "_"), str(n), _INITIALS[n])
}
T = TypeVar("T")
ByLeg = Annotated[dict[str, T], BeforeValidator(lambda table: _respell(table, _LEG_SPELLINGS))]


class Table(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)
    aliases: ClassVar[dict[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        return _respell(table, {name: name for name in cls.model_fields} | cls.aliases)


Model = TypeVar("Model", bound=Table)


def find(name: str | Path, folder: Path, kind: str) -> Path:
    """A file by its path, or one of those shipped in `folder` by its name."""
    shipped = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if Path(name).is_file():
        return Path(name)
    if str(name).lower() in shipped:
        return shipped[str(name).lower()]
    raise FileError(f"{name}: no such file or {kind}; the {kind}s are {', '.join(shipped)}")


def plain_name(path: Path) -> str:
    """A file's name as one word of a reply."""
    return re.sub(r"[^A-Za-z0-9_.-]", "_", path.stem)[:32]


def load(path: Path, model: type[Model]) -> Model:
    text = read_text(path).translate(_TYPOGRAPHY)
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = f": {text.split(chr(10))[int(at[1]) - 1].strip()[:80]}" if at else ""
        if re.search(r"= *0\d", line):
            line += " (a number cannot start with 0; put a passkey in quotes)"
        raise FileError(f"{path}: not valid TOML: {error}{line}") from error
    version = next((value for key, value in table.items() if key.lower() == "format"), FORMAT)
    if type(version) is int and version > FORMAT:
        raise FileError(f"{path}: format: {version} is newer than {FORMAT}; upgrade these tools")
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise FileError("\n".join(_describe(path, each) for each in error.errors())) from error


def _describe(path: Path, error: ErrorDetails) -> str:
    keys = [str(key) for key in error["loc"] if not isinstance(key, int)]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, BadKey):
        keys.append(cause.key)
    if cause:
        message = str(cause)
    elif error["type"] == "missing":
        message = "is missing"
    elif error["type"] in ("model_type", "dict_type"):
        message = "should be a table"
    else:
        message = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r}"
    return f"{path}: {'.'.join(keys)}: {message}"
