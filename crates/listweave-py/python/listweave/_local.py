"""Local list recovery."""

from . import _native
from ._symbols import Array, Symbols


class LocalDecoders:
    """The local decoders of one word, from `Code.local`. `len` is their number.

    For each close codeword, one of them is likely to be right at most indices.
    """

    def __init__(self, native: _native.LocalDecoders, symbols: Symbols, length: int) -> None:
        self._native, self._symbols, self._length = native, symbols, length
        #: The positions that the set-up read.
        self.setup_symbols_read: int = native.setup_symbols_read
        #: The positions that all queries have read since.
        self.symbols_read: int = 0
        #: Whether decoders or answers may be missing because the data read so far has low rank.
        self.low_rank: bool = native.setup_met_low_rank

    def __len__(self) -> int:
        return self._native.count

    def query(self, index: int) -> list[int | Array | None]:
        """Each decoder's guess at a message symbol: an integer, a row of lanes, or `None`."""
        if not 0 <= index < self._length:
            raise IndexError(f"index {index} is out of range; use 0 to {self._length - 1}")
        guesses, reads, self.low_rank = self._native.query(index)
        self.symbols_read = reads - self.setup_symbols_read
        return [None if guess is None else self._symbols.to_symbol(guess) for guess in guesses]
