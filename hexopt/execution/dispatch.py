"""Shares pieces of work out among an executor's workers."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait

from hexopt.errors import HexoptError
from hexopt.execution.processes import Processes
from hexopt.execution.serialisation import Rated, WorkerError, rate_pieces, wrap
from hexopt.rating.batch import Batch
from hexopt.rating.designs import Designs
from hexopt.rating.scheduling import Job, Keep

# Times, as multiples of what it takes to send a task and get its answer back.
_TASK = 20.0  # the rating in one task, if its pieces are quicker than that
_TOO_SMALL_TO_SEND = 4.0  # a rating that is not worth sending at all
_AHEAD = 16  # tasks a worker by which the rest may run ahead of a slow one; their results wait in memory


class Dispatcher:
    """Timing decides only where a piece is rated and with which others it travels, never what is in it."""

    def __init__(self, executor: Executor, count: Callable[[], int], latency: float = 0.005) -> None:
        self._executor, self._count, self._latency = executor, count, latency
        self._threads = isinstance(executor, ThreadPoolExecutor) and not isinstance(executor, Processes)
        self._pace: tuple[object, float] | None = None  # the model last rated, and its seconds a design

    def rate(self, job: Job, designs: Designs, pieces: Sequence[slice], keep: Keep) -> Generator[Batch, None, None]:
        """The pieces' batches in order. `keep` sees each one as soon as it is rated."""
        if len(pieces) > 1 and self._cost(job, sum(rows.stop - rows.start for rows in pieces)) > _TOO_SMALL_TO_SEND:
            yield from self._share(job, designs, deque(pieces), keep)
            return
        for rows in pieces:
            yield from self._kept(job, [rows], rate_pieces(job, [designs[rows]]), keep)

    @staticmethod
    def _model(job: Job) -> object:
        return getattr(getattr(job, "rater", job), "model", None)

    def _cost(self, job: Job, size: int) -> float:
        """The time that rating so many designs should take, in latencies. Infinite until the model has been timed."""
        return (
            self._pace[1] * size / self._latency if self._pace and self._pace[0] is self._model(job) else float("inf")
        )

    def _kept(self, job: Job, task: Sequence[slice], rated: Rated, keep: Keep) -> list[Batch]:
        batches, seconds = rated
        recalled = getattr(job, "recall", None) and self._pace and self._pace[0] is self._model(job)
        if not recalled:  # which takes next to no time, however slow the model is
            self._pace = self._model(job), max(seconds, 1e-9) / sum(batch.size for batch in batches)
        return [keep(rows, batch) for rows, batch in zip(task, batches, strict=True)]

    def _share(self, job: Job, designs: Designs, left: deque[slice], keep: Keep) -> Generator[Batch, None, None]:
        sent: deque[Future[Rated]] = deque()
        running: dict[Future[Rated], list[slice]] = {}
        done: dict[Future[Rated], list[Batch]] = {}
        most = 1  # pieces in a task; it grows by steps, as the first designs may be far quicker than the rest
        try:
            while left or sent:
                workers = max(self._count(), 1)
                while left and len(running) < 2 * workers and len(sent) < _AHEAD * workers:
                    timely = _TASK / self._cost(job, left[0].stop - left[0].start)
                    task = [left.popleft() for _ in range(max(1, int(min(most, timely, len(left) / (2 * workers)))))]
                    sent.append(self._submit(job, [designs[rows] for rows in task]))
                    running[sent[-1]], most = task, min(2 * len(task), 64)
                # With a timeout, Ctrl-C gets through on Windows too, and workers that join a cluster are noticed.
                for future in wait(running, 1.0, FIRST_COMPLETED).done:
                    done[future] = self._kept(job, running.pop(future), self._outcome(future), keep)
                while sent and sent[0] in done:
                    yield from done.pop(sent.popleft())
        finally:
            for future in running:
                future.cancel()

    def _submit(self, job: Job, pieces: list[Designs]) -> Future[Rated]:
        call = (rate_pieces, job, pieces) if self._threads else (pickle.loads, wrap(job, pieces))
        try:
            return self._executor.submit(*call)
        except Exception as error:
            raise WorkerError(f"the workers take no more work: {error}") from error

    @staticmethod
    def _outcome(future: Future[Rated]) -> Rated:
        """What a model raises is a verdict on its design, and never gets here. Any other failure is the worker's."""
        try:
            return future.result()
        except HexoptError:
            raise
        except ImportError as error:
            raise WorkerError(f"a worker lacks what this study needs ({error}); install it on every worker") from error
        except CancelledError as error:
            raise WorkerError("the workers were stopped, or their scheduler was, before the work was done") from error
        except (Exception, SystemExit) as error:
            raise WorkerError(f"a worker failed: {type(error).__name__}: {error}") from error
