"""Long runs: workers and checkpoints, for whatever studies run inside a `with Execution(...)` block."""

import os
from concurrent.futures import Executor
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Self

from hexopt.analyses.calls import CallResources, current_checkpoint
from hexopt.errors import InputError, quote
from hexopt.execution.checkpoint import Checkpoint
from hexopt.execution.dispatch import Dispatcher
from hexopt.execution.processes import Processes
from hexopt.rating.progress import setting
from hexopt.rating.scheduling import Workers, resources
from hexopt.reading.numerals import whole_number

__all__ = ["Execution"]

_CORES = os.cpu_count() or 1
MAX_PROCESSES = max(64, 4 * _CORES)


class Execution:
    """How the studies inside a `with` block are run. Their results are the same whatever is set here.

    workers: the number of local processes that rate designs. With `executor`, the number that it has.
    scheduler: the address of a running Dask scheduler, whose workers rate the designs.
    executor: any `concurrent.futures.Executor`. It is left open.
    checkpoint: a folder in which ratings are kept as they are made. It is cleared when the block ends well.
    resume: carry on from that checkpoint, if there is one. A study that has changed is refused.

    What a block leaves out, it takes from the block around it.
    """

    def __init__(
        self,
        workers: int | None = None,
        *,
        scheduler: str | None = None,
        executor: Executor | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        resume: bool = False,
    ) -> None:
        if workers is not None:
            whole_number("workers", workers, 1)
        if workers and workers > MAX_PROCESSES and executor is None:
            raise InputError(f"workers = {workers} will not do; the limit on this machine is {MAX_PROCESSES} processes")
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
            raise InputError(f"scheduler must be an address such as 'tcp://host:8786', not {quote(scheduler)}")
        if scheduler and (workers or executor is not None):
            rival = "workers" if workers else "executor"
            raise InputError(f"{rival} and scheduler are both given; give only one, as a cluster has its own workers")
        if not isinstance(executor, Executor | None):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {quote(executor)}")
        if not isinstance(checkpoint, str | os.PathLike | None) or "\0" in str(checkpoint):
            raise InputError(f"checkpoint must be the path of a folder, not {quote(checkpoint)}")
        if resume and checkpoint is None:
            raise InputError("resume needs checkpoint=, the folder to carry on from")
        self._workers, self._scheduler, self._executor = workers and int(workers), scheduler, executor
        self._folder = None if checkpoint is None else Path(checkpoint).expanduser()
        self._resume = resume
        self._entered: list[ExitStack] = []

    def _dispatcher(self, stack: ExitStack) -> Workers | None:
        if self._scheduler:
            from hexopt.execution.cluster import connect

            return stack.enter_context(connect(self._scheduler.strip()))
        count: int = self._workers or getattr(self._executor, "_max_workers", None) or _CORES
        if self._executor is not None:
            return Dispatcher(self._executor, lambda: count)
        if self._workers is None:
            return resources.get().dispatcher
        return Dispatcher(stack.enter_context(Processes(count)), lambda: count) if count > 1 else None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            checkpoint = current_checkpoint()
            if self._folder is not None:
                checkpoint = stack.enter_context(Checkpoint(self._folder, self._resume))
            stack.enter_context(setting(resources, CallResources(self._dispatcher(stack), checkpoint=checkpoint)))
            self._entered.append(stack.pop_all())
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._entered.pop().__exit__(kind, error, traceback)
