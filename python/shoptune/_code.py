"""What a function's code does and mentions, and whose code it is."""

import contextlib
import dis
import functools
import hashlib
import inspect
import os
import sys
import sysconfig
import types
from typing import Any, NamedTuple

_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib") + os.sep, os.path.dirname(__file__) + os.sep, "<frozen ")


class Reading(NamedTuple):
    """Of a piece of code, with the functions and classes that it defines."""

    digest: str
    """Of its instructions. Comments, docstrings and its place in the file make no difference."""
    global_names: frozenset[str]
    """Those that its results may depend on."""
    imports: frozenset[str]
    texts: frozenset[str]
    mentions: frozenset[str]
    """Its names and texts, any of which may pick out an attribute or a key."""


@functools.lru_cache(maxsize=4096)
def read(code: types.CodeType) -> Reading:
    steps: list[object] = [code.co_varnames, code.co_argcount, getattr(code, "co_exceptiontable", b"")]
    global_names: set[str] = set()
    imports: set[str] = set()
    texts: set[str] = set()
    mentions = set(code.co_names)
    idle = _interrupt_tests(code)
    for instruction in dis.get_instructions(code):
        operand = instruction.argval
        if isinstance(operand, types.CodeType):
            inner = read(operand)
            global_names |= inner.global_names
            imports |= inner.imports
            texts |= inner.texts
            mentions |= inner.mentions
            operand = inner.digest
        elif instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            if instruction.offset not in idle:
                global_names.add(operand)
        elif instruction.opname == "IMPORT_NAME":
            imports.add(operand)
        elif instruction.opcode in dis.hasconst:
            constants = operand if isinstance(operand, tuple | frozenset) else [operand]
            texts.update(constant for constant in constants if isinstance(constant, str))
            if operand is getattr(dis, "UNKNOWN", NotImplemented):  # Python 3.11 does not look up keywords' names.
                operand = code.co_consts[instruction.arg or 0]
            elif isinstance(operand, frozenset):  # Its order changes from one process to the next.
                operand = sorted(map(ascii, operand))
        steps.append((instruction.opname, operand))
    digest = hashlib.blake2b(ascii(steps).encode(), digest_size=8).hexdigest()
    return Reading(digest, frozenset(global_names), frozenset(imports), frozenset(texts), frozenset(mentions | texts))


def _interrupt_tests(code: types.CodeType) -> set[int]:
    """The offsets of the test in each `if ...: raise KeyboardInterrupt`. It decides when a study stops, and no cost."""
    lines = {offset: line for start, end, line in code.co_lines() for offset in range(start, end)}
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("NOT_TAKEN", "NOP")]
    offsets: set[int] = set()
    for jump, first, second in zip(steps, steps[1:], steps[2:], strict=False):
        if "JUMP" in jump.opname and (first.argval, second.opname) == ("KeyboardInterrupt", "RAISE_VARARGS"):
            test = [step for step in steps if step.offset < jump.offset and lines[step.offset] == lines[jump.offset]]
            # A call or an assignment there may do anything.
            if not any("CALL" in step.opname or "STORE" in step.opname for step in test):
                offsets.update(step.offset for step in test)
    return offsets


def captured(function: types.FunctionType) -> dict[str, Any]:
    """The values of its closure and its default arguments, by name."""
    code = function.__code__
    values = dict(
        zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
    )
    values |= function.__kwdefaults__ or {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # A variable that has no value yet
            values[name] = cell.cell_contents
    return values


def taken_apart(function: object) -> tuple[types.FunctionType | None, dict[str, Any]]:
    """The plain function behind a partial, a method or a callable object, and the values that are bound to it."""
    if isinstance(function, types.FunctionType):
        return function, captured(function)
    if isinstance(function, functools.partial):
        plain, values = taken_apart(function.func)
        arguments = {f"argument {number}": value for number, value in enumerate(function.args, 1)}
        return plain, values | arguments | function.keywords | {"the bound keywords": sorted(function.keywords)}
    if isinstance(function, types.MethodType):
        plain, values = taken_apart(function.__func__)
        return plain, values | {"self": function.__self__}
    call = inspect.getattr_static(type(function), "__call__", None)
    if isinstance(call, types.FunctionType):
        return call, captured(call) | {"self": function}
    return None, {"self": function}


class Authorship:
    """Tells the user's code from installed libraries, which are known by their names alone."""

    def __init__(self, function: object) -> None:
        plain = taken_apart(getattr(function, "__wrapped__", function))[0]
        self.module: str = (plain and plain.__module__) or "__main__"
        """The tuned function's. Its package is the user's, even if it is installed."""

    def owns_file(self, module: str, file: str) -> bool:
        package = module.partition(".")[0]
        if package == self.module.partition(".")[0] and package not in sys.stdlib_module_names:
            return True
        is_installed = any(f"{os.sep}{folder}{os.sep}" in file for folder in ("site-packages", "dist-packages"))
        return not (file.startswith(_LIBRARY_FOLDERS) or is_installed)

    def owns_function(self, function: types.FunctionType) -> bool:
        return self.owns_file(function.__globals__.get("__name__", ""), function.__code__.co_filename)

    def owns_module(self, name: str) -> bool:
        if name in sys.builtin_module_names:
            return False
        attributes = getattr(sys.modules.get(name), "__dict__", {})
        # A notebook has neither a file nor a folder, and a namespace package has only folders.
        place = attributes.get("__file__") or next(iter(attributes.get("__path__", [])), "")
        return self.owns_file(name, place)

    def qualified(self, module: str, name: str) -> str:
        """The script's own names are bare, since it has another name when it is imported."""
        return name if module in (self.module, "__main__") else f"{module}.{name}"
