"""Where batches of designs are rated: here or on workers, and with or without a checkpoint."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar

from hexopt.rating.batch import Batch
from hexopt.rating.designs import Designs
from hexopt.rating.progress import Listener, listener, progress, setting

T = TypeVar("T")
Job = Callable[[Designs], Batch]
Keep = Callable[[slice, Batch], Batch]


class Workers(Protocol):
    def rate(self, job: Job, designs: Designs, pieces: Sequence[slice], keep: Keep) -> Generator[Batch, None, None]:
        """The pieces' batches in order. `keep` sees each one as soon as it is rated."""


class SavedPieces(Protocol):
    """The pieces of one rating that a checkpoint holds."""

    def has(self, rows: slice) -> bool: ...

    def read(self, rows: slice) -> Batch: ...

    def write(self, rows: slice, batch: Batch) -> None: ...


class SavedRatings(Protocol):
    def page(self, job: Job, designs: Designs, pieces: Sequence[slice]) -> SavedPieces: ...


@dataclass(frozen=True)
class Resources:
    """What the enclosing `Execution` provides."""

    dispatcher: Workers | None = None
    replay: SavedRatings | None = None


resources: ContextVar[Resources] = ContextVar("resources", default=Resources())  # noqa: B039  (it is frozen)


def rate_here(job: Callable[[Designs], T], designs: Designs) -> T:
    """A model may rate another, or run a study of its own. That is its own affair: unheard, and not shared out."""
    with setting(resources, Resources()), setting(listener, Listener()):
        return job(designs)


def run(job: Job, designs: Designs, piece: int, stage: str | None = None) -> Batch:
    """Rate designs in pieces of at most `piece`. Every rating that a study makes comes through here.

    The pieces, and the order in which they are joined, depend on neither the workers nor the checkpoint. So the
    result does not either.
    """
    now, pieces = resources.get(), list(designs.pieces(piece))
    page = now.replay.page(job, designs, pieces) if now.replay else None

    def keep(rows: slice, batch: Batch) -> Batch:
        if page:
            page.write(rows, batch)
        return batch

    wanted = [rows for rows in pieces if not (page and page.has(rows))]
    skipped = {rows.start for rows in pieces} - {rows.start for rows in wanted}
    if now.dispatcher:
        rated = now.dispatcher.rate(job, designs, wanted, keep)
    else:
        rated = (keep(rows, rate_here(job, designs[rows])) for rows in wanted)

    def parts() -> Iterator[tuple[slice, Batch]]:
        for rows in pieces:
            yield rows, page.read(rows) if page and rows.start in skipped else next(rated)
            if stage:
                progress(stage, rows.stop / designs.size)

    with closing(rated):
        return Batch.gather(designs.size, parts())
