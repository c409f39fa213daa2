"""`hexopt run` and `hexopt report`."""

import re
import shlex
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

import hexopt as hx
from hexopt.analyses.calls import CallListener
from hexopt.cli import sources
from hexopt.cli.answer import has_no_answer, print_result
from hexopt.cli.failure import INTERRUPTED, MISTAKE, NO_ANSWER, explain, plain_warnings
from hexopt.cli.terminal import console, say
from hexopt.errors import InputError
from hexopt.rating.kernel_store import worth_keeping
from hexopt.rating.progress import listening
from hexopt.reports.page import recommends
from hexopt.reports.views.kinds import view_of
from hexopt.results import storage
from hexopt.results.base import Result
from hexopt.study import problem_of
from hexopt.studyfile.build import StudyFile

RESULTS = Path("results")
REPORT = "report.html"


class _Watcher(CallListener):
    """Draws the progress bar, and prints and keeps each result."""

    def __init__(self) -> None:
        self.results: list[Result] = []
        self.warnings: list[str] = []  # those raised since the last result, which may repeat them
        self._bar: Progress | None = None
        self._label = ""

    def starting(self, study: object, method: str) -> None:
        self.close()
        self._label = method
        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        screen = console(errors=True)
        if not screen.is_terminal:
            say(f"{getattr(study, 'title', '')}: running {method}", errors=True)
        self._bar = Progress(
            *columns, console=screen, transient=True, redirect_stdout=False, disable=not screen.is_terminal
        )
        self._bar.add_task(method, total=None)
        self._bar.start()

    def progress(self, stage: str, share: float) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=f"{self._label}: {stage}", total=1, completed=share)

    def notice(self, text: str) -> None:
        say(f"warning: {text}", "yellow", errors=True)

    def finished(self, result: Result) -> None:
        self.warnings[:] = [warning for warning in self.warnings if warning not in result.warnings]
        self.close()
        self.results.append(result)
        print_result(result)

    def close(self) -> None:
        if self._bar and not self._bar.disable:
            self._bar.stop()
        self._bar = None
        for warning in dict.fromkeys(self.warnings):
            say(f"warning: {warning}", "yellow", errors=True)
        self.warnings.clear()


def _unfinished(name: str) -> Path:
    """The newest of a study's default folders that an interrupted run has left."""
    left = [
        path
        for path in RESULTS.glob(f"*/{storage.CHECKPOINT}")
        if re.fullmatch(rf"{re.escape(name)}(-\d+)?", path.parent.name)
        and not (path.parent / storage.DESCRIPTION).exists()
    ]
    if not left:
        raise InputError(
            f"{RESULTS}/ holds no interrupted run of {name}; give its folder with --out, or leave out --resume"
        )
    return max(left, key=lambda path: path.stat().st_mtime).parent


@contextmanager
def folder_for(name: str, out: Path | None) -> Iterator[Path]:
    """A folder that is known to be free and writable. If nothing is put in it, it is taken away again."""
    fresh = (RESULTS / (name if n == 1 else f"{name}-{n}") for n in count(1))
    made: list[Path] = []
    try:
        try:
            for folder in [out.expanduser()] if out else fresh:
                made = [path for path in (folder, *folder.parents) if not path.exists()]
                folder.parent.mkdir(parents=True, exist_ok=True)
                with suppress(FileExistsError):
                    folder.mkdir()
                    break
            storage.check_free(folder)
            TemporaryFile(dir=folder).close()
        except OSError as error:
            why = f"{error.filename} is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"cannot save to {folder}: {why}; choose another folder with --out") from None
        yield folder.absolute()  # a script may change the working folder
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


def run_by_default(study: "hx.Study") -> None:
    """What a study is for, when nothing says: its optimum, and its front if it has several objectives."""
    problem = problem_of(study)
    if not (study.objectives and len(problem.space) > bool(problem.solve_for)):
        study.sweep()
        return
    study.optimize()
    if len(study.objectives) > 1:
        study.pareto()


def _run_script(path: Path, results: list[Result]) -> None:
    with sources.script_module(path, "__main__") as namespace:
        sources.execute(path, namespace)
        if not results:
            models = sources.defined(namespace, hx.Model, "model")
            for study in sources.defined(namespace, hx.Study, "study") or map(hx.Study, models):
                run_by_default(study)
    if not results:
        raise InputError(f"{path} has nothing to run; it needs a line such as study = hx.Study(model, ...)")


def _run_file(path: Path) -> None:
    file = StudyFile(path)
    for run in file.runs or [partial(run_by_default, file.study)]:
        run()


def _compile_for_the_next_run() -> None:
    """A study is seldom run just once. The results are all saved by now, so Ctrl-C loses nothing."""
    with suppress(KeyboardInterrupt):
        if machines := worth_keeping():
            say("Compiling the model, so that the next run is faster", errors=True)
        for machine in machines:
            machine.specialise()


def run_study(study: str, out: Path | None, workers: int | None, scheduler: str | None, resume: bool) -> int:
    path, here = sources.locate(study), Path.cwd()
    name, watcher = sources.name_of(path), _Watcher()
    with folder_for(name, out or (_unfinished(name) if resume else None)) as folder:
        shown, checkpoint = (
            folder.relative_to(here) if folder.is_relative_to(here) else folder,
            folder / storage.CHECKPOINT,
        )
        try:
            with hx.Execution(workers=workers, scheduler=scheduler, checkpoint=checkpoint, resume=resume):
                with closing(watcher), listening(watcher), plain_warnings(watcher.warnings):
                    _run_script(path, watcher.results) if sources.is_script(path) else _run_file(path)
                storage.save(watcher.results, folder)
        except (Exception, KeyboardInterrupt) as error:
            interrupted = isinstance(error, KeyboardInterrupt)
            say("Interrupted.", errors=True) if interrupted else explain(error)
            if checkpoint.exists() and (interrupted or watcher.results):
                again = shlex.join(["hexopt", "run", study, "--out", str(shown), "--resume"])
                say(f"The work so far is kept. To carry on: {again}", errors=True)
            return INTERRUPTED if interrupted else MISTAKE
        hx.report(watcher.results, folder / REPORT)
        say(f"\nReport: {shown / REPORT}")
        for number, result in enumerate((it for it in watcher.results if recommends(view_of(it))), 1):
            name = "datasheet.xlsx" if number == 1 else f"datasheet-{number}.xlsx"
            say(f"Datasheet: {shown / result.datasheet(folder / name).name}")
        say(f"Tables: {', '.join(sorted(path.name for path in folder.glob('*.csv')))} in {shown}")
    _compile_for_the_next_run()
    return NO_ANSWER if any(map(has_no_answer, watcher.results)) else 0


def redraw(folder: Path) -> None:
    if folder.name == storage.DESCRIPTION:
        folder = folder.parent
    say(f"Report: {hx.report(storage.load_all(folder), folder / REPORT)}")
