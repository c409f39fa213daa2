"""The `hexopt` command."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and give its exit status."""
    if arguments is None:  # the process is ours, and most of its objects are libraries', which are never garbage
        gc.set_threshold(2_000_000)
        atexit.register(gc.freeze)
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # or its idle threads spin, and slow the imports
    from hexopt.cli.failure import INTERRUPTED, explain, plain_warnings

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has ° or ε
    try:
        with plain_warnings():
            return _dispatch(list(sys.argv[1:] if arguments is None else arguments) or ["--help"])
    except KeyboardInterrupt:
        return INTERRUPTED
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except Exception as error:
        return explain(error)


def _dispatch(arguments: list[str]) -> int:
    if len(arguments) == 2 and arguments[0] == "run" and not arguments[1].startswith("-"):
        from hexopt.cli.run import run_study  # there is nothing to parse, and the parser is slow to load

        return run_study(arguments[1], None, None, None, False)
    from hexopt.cli.commands import app

    app(arguments, prog_name="hexopt")
    return 0
