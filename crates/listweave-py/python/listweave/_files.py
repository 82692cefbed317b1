"""Protecting, verifying, repairing and reading files."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from . import _native
from ._code import Code, as_code
from ._errors import EditWarning

Name: TypeAlias = str | os.PathLike[str]


class Opening(TypedDict, total=False):
    """The keywords with which a protected file is opened."""

    #: Parity files, besides each input's own `.lw`.
    parity: Name | Sequence[Name]
    #: The GNU ddrescue map of each input that has one.
    maps: Mapping[Any, Name]
    #: Builds the parity file's code even if that takes more than about two seconds.
    trust_code: bool


@dataclass(frozen=True)
class FileState:
    """What `verify` or `repair` found. The fields are those of the command line's JSON."""

    status: Literal["intact", "repairable", "beyond repair", "repaired"]
    file_intact: bool
    parity_intact: bool
    damaged_blocks: int
    blocks: int
    damaged_ranges: list[range] = field(repr=False)
    wrong_bytes: int | None
    #: An estimate of the share of the parity's strength that the damage leaves unused.
    margin: float | None
    may_be_edited: bool
    #: The new name of the damaged original.
    kept: Path | None = None


def _open(
    files: list[Name],
    parity: Name | Sequence[Name] = (),
    maps: Mapping[Any, Name] | None = None,
    trust_code: bool = False,
) -> _native.Files:
    parities = [parity] if isinstance(parity, str | os.PathLike) else list(parity)
    return _native.Files(files, parities, list((maps or {}).items()), trust_code)


def _facts(diagnosis: str) -> dict[str, Any]:
    facts: dict[str, Any] = json.loads(diagnosis)
    return facts | {"damaged_ranges": [range(*ends) for ends in facts["damaged_ranges"]]}


def protect(
    path: Name, *, overhead: float = 15, code: Code | str | None = None, output: Name | None = None
) -> Path:
    """Write a parity file of `overhead` percent, or under `code`, and return its name."""
    return _native.protect(path, overhead, None if code is None else as_code(code)._native, output)


def verify(path: Name, **opening: Unpack[Opening]) -> FileState:
    """Check a file and its parity. Nothing is changed."""
    return FileState(**_facts(_open([path], **opening).verify()))


def repair(
    path: Name, *copies: Name, output: Name | None = None, **opening: Unpack[Opening]
) -> FileState:
    """Repair a file from its parity and any damaged copies, or raise `BeyondRepair`.

    Without `output` the file is replaced, and the damaged original is kept beside it. If the damage
    may be an edit, an `EditWarning` comes first; as an error, it prevents the repair.
    """

    def warn() -> None:
        message = f"{os.fspath(path)} may have been edited; if so, this undoes the edit"
        warnings.warn(message, EditWarning, stacklevel=3)

    diagnosis, kept, unmended = _open([path, *copies], **opening).repair(output, warn)
    if unmended is not None:
        warnings.warn(f"the parity stays damaged: {unmended}", stacklevel=2)
    facts = _facts(diagnosis)
    facts["status"] = "intact" if facts["file_intact"] else "repaired"
    return FileState(**facts, kept=kept)


def salvage(path: Name, *copies: Name, **opening: Unpack[Opening]) -> tuple[Path, list[range]]:
    """Write the best effort beside a file that is beyond repair. Return it, and the ranges in doubt."""
    files = _open([path, *copies], **opening)
    # The trial repair finds where bytes were inserted or deleted.
    files.verify()
    written, doubtful = files.salvage(path)
    return written, [range(*ends) for ends in doubtful]


def read(path: Name, *copies: Name, offset: int, length: int, **opening: Unpack[Opening]) -> bytes:
    """Verified bytes of a file that may be damaged, from little more than the damage requires."""
    return _open([path, *copies], **opening).read(offset, length)
