"""Sets of symbols, held as ranges of characters and as names."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Set
from typing import Any

# Surrogates are code points, but no characters.
_SURROGATES = range(0xD800, 0xE000)


class SymbolSet(Set[str]):
    """A set of symbols that cannot be changed. A million characters in a row take no more room than two.

    It is made of single symbols, and of ranges (first, last) of characters that include both ends.
    """

    __module__ = "nerode"
    __slots__ = ("_names", "_spans")

    def __init__(self, symbols: Iterable[str] = (), *, ranges: Iterable[tuple[str, str]] = ()) -> None:
        names = set()
        spans = []
        for first, last in ranges:
            if ord(first) > ord(last):
                raise ValueError(f"the range from {first!r} to {last!r} runs backwards")
            spans.append(range(ord(first), ord(last) + 1))

        for symbol in symbols:
            if not isinstance(symbol, str) or not symbol:
                raise TypeError(f"a symbol of a set is a str that is not empty, and not {symbol!r}")
            if len(symbol) == 1:
                spans.append(range(ord(symbol), ord(symbol) + 1))
            else:
                names.add(symbol)

        self._names = frozenset(names)
        self._spans = tuple(_without_surrogates(_merged(spans)))

    @property
    def ranges(self) -> list[tuple[str, str]]:
        """Its characters, as ascending ranges (first, last) that include both ends."""
        return [(chr(span[0]), chr(span[-1])) for span in self._spans]

    @property
    def names(self) -> list[str]:
        """Its symbols of several characters, sorted."""
        return sorted(self._names)

    def __contains__(self, symbol: object) -> bool:
        if not isinstance(symbol, str) or len(symbol) != 1:
            return symbol in self._names
        # Only the last span that starts at or before the character can hold it.
        after = bisect_right(self._spans, ord(symbol), key=lambda span: span.start)
        return after > 0 and ord(symbol) in self._spans[after - 1]

    def __iter__(self) -> Iterator[str]:
        for span in self._spans:
            yield from map(chr, span)
        yield from self.names

    def __len__(self) -> int:
        return sum(map(len, self._spans)) + len(self._names)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, SymbolSet):
            return self._spans == other._spans and self._names == other._names
        return super().__eq__(other)

    def __hash__(self) -> int:
        # It is equal to the frozenset of its symbols, so it must have the same hash.
        return hash(frozenset(self))

    def __or__(self, other: Set[Any]) -> Set[Any]:
        if isinstance(other, SymbolSet):
            return SymbolSet(self._names | other._names, ranges=self.ranges + other.ranges)
        return super().__or__(other)

    def __repr__(self) -> str:
        singles = [first for first, last in self.ranges if first == last] + self.names
        ranges = [(first, last) for first, last in self.ranges if first != last]
        arguments = [repr(singles)] if singles else []
        if ranges:
            arguments.append(f"ranges={ranges!r}")
        return f"SymbolSet({', '.join(arguments)})"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds only what is public, so that every later release opens it."""
        return (SymbolSet, (), (self.names, self.ranges))

    def __setstate__(self, state: tuple[list[str], list[tuple[str, str]]]) -> None:
        names, ranges = state
        SymbolSet.__init__(self, names, ranges=ranges)


def _merged(spans: list[range]) -> list[range]:
    """The same code points, as ascending spans that neither overlap nor touch."""
    merged: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, span.stop))
        else:
            merged.append(span)
    return merged


def _without_surrogates(spans: list[range]) -> Iterator[range]:
    for span in spans:
        below = range(span.start, min(span.stop, _SURROGATES.start))
        above = range(max(span.start, _SURROGATES.stop), span.stop)
        yield from (part for part in (below, above) if part)
