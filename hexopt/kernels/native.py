"""Machine code for this processor: compiled by LLVM, kept on disk, and loaded into the process."""

import ctypes
from collections.abc import Hashable, Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any


@cache
def processor() -> list[str] | None:
    """All that the code depends on besides its operations. None if llvmlite is not installed, or cannot be used."""
    try:
        from llvmlite import binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        found = [llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), llvm.get_process_triple()]
    except (ImportError, OSError, RuntimeError):
        return None
    compiler = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return [*found, str(llvm.llvm_version_info), sha256(compiler).hexdigest()]


def _target() -> Any:
    from llvmlite import binding as llvm

    name, features, triple, *_ = processor() or []
    # A higher level of optimisation takes longer, and finds next to nothing more in an interpreter.
    return llvm.Target.from_triple(triple).create_target_machine(name, features, opt=1, jit=True)


def compiled(operations: Sequence[Hashable]) -> bytes:
    """The object code of the interpreter for these operations."""
    from llvmlite import binding as llvm

    from hexopt.kernels.interpreter import source

    target, module = _target(), llvm.parse_assembly(source(operations), llvm.create_context())
    module.triple = target.triple
    return target.emit_object(module)


class Interpreter:
    """Object code that has been loaded, and stays so for as long as this does."""

    def __init__(self, code: bytes) -> None:
        from llvmlite import binding as llvm

        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        kind = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4, ctypes.c_int64, ctypes.c_int64)
        self.run = kind(self._engine.get_function_address("run"))
