"""Many drifters, each read only when asked for."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

from sstcore._drifter import Drifter

Loader = Callable[[], Drifter]


class Fleet(Mapping[str, Drifter]):
    """A read-only mapping from id to `Drifter`. Make one with `read` or `Fleet.of`."""

    def __init__(self, loaders: Mapping[str, Loader]) -> None:
        self._loaders = loaders

    @classmethod
    def of(cls, drifters: Iterable[Drifter]) -> "Fleet":
        """A fleet of drifters that are already in memory."""
        return cls({drifter.id: partial(_itself, drifter) for drifter in drifters})

    def __getitem__(self, id: str) -> Drifter:
        return self._loaders[id]()

    def __contains__(self, id: object) -> bool:
        return id in self._loaders

    # Mapping's own test of equality would read every drifter.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaders)

    def __len__(self) -> int:
        return len(self._loaders)


def _itself(drifter: Drifter) -> Drifter:
    return drifter
