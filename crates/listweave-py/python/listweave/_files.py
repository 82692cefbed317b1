"""Protecting, verifying, repairing and reading files."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from . import _native
from ._code import Code, as_code

Name: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class FileState:
    """What `verify` or `repair` found."""

    status: Literal["intact", "repairable", "beyond repair", "repaired"]
    file_intact: bool
    parity_intact: bool
    damaged_blocks: int
    blocks: int
    #: The new name of the damaged original.
    kept: Path | None = None


def _names(parity: Name | Sequence[Name]) -> list[Name]:
    return [parity] if isinstance(parity, str | os.PathLike) else list(parity)


def protect(
    path: Name, *, overhead: float = 15, code: Code | str | None = None, output: Name | None = None
) -> Path:
    """Write a parity file of `overhead` percent, or under `code`, and return its name."""
    return _native.protect(path, overhead, None if code is None else as_code(code)._native, output)


def verify(path: Name, *, parity: Name | Sequence[Name] = ()) -> FileState:
    """Check a file and its parity. Nothing is changed."""
    status, state = _native.verify(path, _names(parity))
    return FileState(status, *state)


def repair(
    path: Name, *copies: Name, parity: Name | Sequence[Name] = (), output: Name | None = None
) -> FileState:
    """Repair a file from its parity and any damaged copies, or raise `BeyondRepair`.

    Without `output` the file is replaced, and the damaged original is kept beside it. An edit that
    was made after `protect` counts as damage.
    """
    state, kept, unmended = _native.repair([path, *copies], _names(parity), output)
    if unmended is not None:
        warnings.warn(f"the parity stays damaged: {unmended}", stacklevel=2)
    return FileState("intact" if state[0] else "repaired", *state, kept)


def read(
    path: Name, *copies: Name, offset: int, length: int, parity: Name | Sequence[Name] = ()
) -> bytes:
    """Verified bytes of a file that may be damaged, from little more than the damage requires."""
    return _native.read([path, *copies], _names(parity), offset, length)
