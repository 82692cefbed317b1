"""Between what users hold and the bytes of symbols in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InvalidInput

Array: TypeAlias = NDArray[np.unsignedinteger[Any]]
#: Symbols packed as in the command line's files.
Packed: TypeAlias = bytes | bytearray | memoryview
#: Field elements, symbol after symbol, in any shape.
Numbers: TypeAlias = NDArray[np.integer[Any]] | list[Any] | tuple[Any, ...] | range
Symbol: TypeAlias = int | np.integer[Any] | Packed | Numbers
#: What one position offers: nothing, one number, one packed symbol, or several symbols.
Candidates: TypeAlias = None | int | np.integer[Any] | Packed | Iterable[Symbol]
#: For soft decoding, a position may give each of its symbols a weight.
WeightedCandidates: TypeAlias = Candidates | Mapping[int, float]


@dataclass(frozen=True)
class Symbols:
    """The conversions for one alphabet."""

    alphabet: _native.Alphabet

    @property
    def _dtype(self) -> np.dtype[np.unsignedinteger[Any]]:
        return np.dtype(f"<u{1 << (self.alphabet.element_bytes - 1).bit_length()}")

    def to_memory(self, symbols: Symbol, count: int, what: str) -> bytes:
        if isinstance(symbols, Packed):
            return self.alphabet.unpack(bytes(symbols), count)
        numbers, order, lanes = _integers(symbols, what), self.alphabet.order, self.alphabet.lanes
        if numbers.size != count * lanes:
            raise InvalidInput(
                f"{what} has {numbers.size} elements, but needs {count} × {lanes} (symbols × lanes)"
            )
        # Such as the transpose, which would be read in the wrong order.
        if lanes > 1 and numbers.ndim > 1 and numbers.shape[-1] != lanes:
            raise InvalidInput(f"{what} has the shape {numbers.shape}; end it with {lanes} lanes")
        for extreme in int(numbers.min()), int(numbers.max()):
            if not 0 <= extreme < order:
                raise InvalidInput(f"{what} holds {extreme}; keep elements from 0 to {order - 1}")
        digits = np.ascontiguousarray(numbers, self._dtype).reshape(-1, 1).view(np.uint8)
        return digits[:, : self.alphabet.element_bytes].tobytes()

    def to_array(self, memory: bytes) -> Array:
        """An element for each symbol, or a row of them if there are several lanes."""
        size, lanes = self.alphabet.element_bytes, self.alphabet.lanes
        digits = np.zeros((len(memory) // size, self._dtype.itemsize), np.uint8)
        digits[:, :size] = np.frombuffer(memory, np.uint8).reshape(-1, size)
        return digits.view(self._dtype).reshape((-1, lanes) if lanes > 1 else -1)

    def like(self, model: object, memory: bytes) -> Any:
        """Packed bytes if `model` is that, and otherwise an array."""
        return self.alphabet.pack(memory) if isinstance(model, Packed) else self.to_array(memory)

    def to_symbol(self, memory: bytes) -> int | Array:
        array = self.to_array(memory)
        return array[0] if self.alphabet.lanes > 1 else int(array[0])

    def from_words(self, words: Sequence[Packed | Numbers], length: int) -> _native.Lists:
        if not words:
            raise InvalidInput("give at least one word")
        memories = [self.to_memory(word, length, "a word") for word in words]
        return _native.Lists.from_words(self.alphabet, memories)

    def from_positions(self, positions: Iterable[Candidates]) -> _native.Lists:
        lists = [
            [self.to_memory(symbol, 1, "a candidate") for symbol in each_symbol(candidates)]
            for candidates in positions
        ]
        return _native.Lists(self.alphabet, lists)


def each_symbol(candidates: Candidates) -> Iterable[Symbol]:
    if candidates is None:
        return []
    return [candidates] if isinstance(candidates, int | np.integer | Packed) else candidates


def _integers(values: Symbol, what: str) -> NDArray[Any]:
    try:
        numbers = np.asarray(values)
    except ValueError as error:
        raise InvalidInput(f"{what} has rows of different lengths") from error
    if numbers.dtype.kind in "biu":
        return numbers
    # Python's integers from 2^63 on may have become floats.
    numbers = np.array(values, dtype=object)
    for number in numbers.flat:
        if not isinstance(number, int | np.integer):
            raise TypeError(f"{what} must be bytes or integers, not {type(number).__name__}")
    return numbers
