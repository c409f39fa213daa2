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
    from hexopt.cli.commands import app
    from hexopt.cli.failure import explain, plain_warnings

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has ° or ε
    try:
        with plain_warnings():
            app(list(sys.argv[1:] if arguments is None else arguments) or ["--help"], prog_name="hexopt")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except Exception as error:
        return explain(error)
    return 0
