"""A user's own classes and functions: load them by a dotted path, recognise them again, and pack them."""

import copyreg
import dis
import hashlib
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, MethodType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from pydantic import BaseModel

from myostudy.core.errors import InputError, suggest
from myostudy.core.files import project_root

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
# Python and its libraries note these on a class. They say nothing of what it computes.
_BOOKKEEPING = {
    *("__module__", "__doc__", "__firstlineno__", "__slotnames__", "__annotations__", "__annotate_func__"),
    *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "_abc_impl"),
}
_SLOTS = (GetSetDescriptorType, MemberDescriptorType)
_WRITTEN_IN_PYTHON = 1 << 9  # Py_TPFLAGS_HEAPTYPE
_loaded_from: dict[str, tuple[Path, bytes]] = {}


def is_dotted(name: object) -> bool:
    return isinstance(name, str) and "." in name and all(part.isidentifier() for part in name.split("."))


def project_file(dotted: str) -> Path | None:
    """The file or package beside params.yaml to which a dotted path leads, if it does."""
    place = project_root() / dotted.partition(".")[0]
    return next((path for path in (place.with_suffix(".py"), place) if path.exists()), None)


def load(dotted: str) -> Any:
    """What a path such as ``methods.my_feature`` names. A file beside params.yaml is read again if edited."""
    name, _, attribute = dotted.rpartition(".")
    file = project_file(dotted)
    # Last, or a user's random.py would hide a library.
    if file and str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    try:
        module = _run_file(name, file) if file and file.name == f"{name}.py" else import_module(name)
    except Exception as error:
        raise InputError(
            f"{dotted} cannot be imported ({type(error).__name__}: {error}). Correct {name}.py beside "
            "params.yaml, or install the package."
        ) from None
    if not callable(found := getattr(module, attribute, None)):
        known = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(
            f"{name} has no class or function {attribute!r}. "
            + (suggest(attribute, known) if known else "Add it.")
        )
    return found


def build(dotted: str) -> Any:
    """What the class or function of that path gives when it is called with no arguments."""
    factory = load(dotted)
    try:
        return factory()
    except Exception as error:
        raise InputError(f"{dotted}() failed: {Failure.of(error).reason}") from None


def _run_file(name: str, file: Path) -> ModuleType:
    """From the text itself, since Python's bytecode cache misses an edit within the same second."""
    if name not in sys.modules or _loaded_from.get(name) != (file, file.read_bytes()):
        if name in sys.modules and _is_installed(name):
            raise ImportError(f"a library is called {name} too, so rename the file")
        module, source = ModuleType(name), file.read_bytes()
        module.__file__, sys.modules[name] = str(file), module
        _loaded_from.pop(name, None)
        exec(compile(source, file.name, "exec"), vars(module))
        _loaded_from[name] = file, source
    return sys.modules[name]


class Fingerprint:
    """A ``digest`` of an object's content, and of all the user's code and global values that it reaches.

    A library's code counts by its name and version, and ours by its name alone. ``modules`` has the user's.
    """

    def __init__(self, thing: Any) -> None:
        self.modules: set[str] = set()
        self._open: list[Any] = []
        self._code: list[Any] = []
        self.digest = hashlib.sha256(ascii(self._describe(thing)).encode()).hexdigest()

    def _describe(self, thing: Any) -> Any:
        if type(thing) in _PLAIN:
            return thing
        # An object may hold itself, and functions may call each other.
        seen = self._code if isinstance(thing, type | FunctionType) else self._open
        if places := [place for place, other in enumerate(seen) if other is thing]:
            return "again", seen is self._code, places[0]
        seen.append(thing)
        description = type(thing).__name__, [self._describe(part) for part in self._parts(thing)]
        if seen is self._open:
            seen.pop()
        return description

    def _parts(self, thing: Any) -> list[Any]:
        if type(thing) in (list, tuple):
            return list(thing)
        if type(thing) is dict:
            return [part for pair in thing.items() for part in pair]
        if type(thing) in (set, frozenset):
            return sorted(Fingerprint(item).digest for item in thing)
        if type(thing) is np.ndarray and not thing.dtype.hasobject:
            return [str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()]
        if isinstance(thing, BaseModel):
            return [type(thing), thing.model_dump()]
        if isinstance(thing, ModuleType):
            return self._module(thing.__name__)
        if isinstance(thing, type | FunctionType):
            return self._class(thing) if isinstance(thing, type) else self._function(thing)
        if isinstance(thing, CodeType):
            return [
                thing.co_code,
                thing.co_exceptiontable,
                thing.co_consts,
                thing.co_names,
                thing.co_varnames,
            ]
        if isinstance(thing, property | cached_property):
            return [thing.fget, thing.fset] if isinstance(thing, property) else [thing.func]
        # Such as a static method, or a function under functools.cache or numba.njit.
        is_wrapper = _is_installed(type(thing).__module__) and not isinstance(thing, partial | MethodType)
        if is_wrapper and hasattr(thing, "__wrapped__"):
            return [thing.__wrapped__]
        if type(thing).__module__.startswith("myostudy.") and hasattr(thing, "__dict__"):
            return [type(thing), vars(thing)]
        reduce = copyreg.dispatch_table.get(type(thing))
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
        return [reduced] if isinstance(reduced, str) else [_listed(part) for part in reduced]

    def _class(self, kind: type) -> list[Any]:
        # One that was made by `exec` or by a call claims a module in which it is not to be found.
        is_findable = getattr(sys.modules.get(kind.__module__), kind.__qualname__, None) is kind
        if _is_installed(kind.__module__) and (is_findable or not kind.__flags__ & _WRITTEN_IN_PYTHON):
            return [*self._module(kind.__module__), kind.__qualname__]
        if not _is_installed(kind.__module__):
            self.modules.add(kind.__module__)
        members = {name: member for name, member in sorted(vars(kind).items()) if name not in _BOOKKEEPING}
        kept = {name: member for name, member in members.items() if not isinstance(member, _SLOTS)}
        return [kind.__name__, kind.__bases__, kept]

    def _function(self, function: FunctionType) -> list[Any]:
        # Its __module__ may be copied from a function that it wraps.
        home, held = function.__globals__.get("__name__", ""), _held(function)
        if _is_installed(home):
            return [*self._module(home), function.__qualname__, *(held if function.__closure__ else [])]
        self.modules.add(home)
        steps = list(_instructions(function.__code__))
        names = sorted({step.argval for step in steps if step.opcode in dis.hasname})
        used = {name: function.__globals__[name] for name in _globals(steps) if name in function.__globals__}
        imported = [module for s in steps if s.opname == "IMPORT_NAME" and (module := _imported(s.argval))]
        # What it takes from the user's other modules, which by now may differ from their files.
        reached = [*used.values(), *held, *imported]
        for module in (m for m in reached if isinstance(m, ModuleType) and not _is_installed(m.__name__)):
            taken = [vars(module)[name] for name in names if name in vars(module)]
            reached += [value for value in taken if not any(value is other for other in reached)]
        return [function.__code__, list(used), reached]

    def _module(self, name: str) -> list[Any]:
        package = name.partition(".")[0]
        if _is_installed(package):
            is_versioned = package != "myostudy" and package not in sys.stdlib_module_names
            return (
                [package, str(getattr(import_module(package), "__version__", ""))] if is_versioned else [name]
            )
        self.modules.add(name)
        file = _file(package)
        files = [] if not file else file.parent.rglob("*.py") if file.stem == "__init__" else [file]
        return [name, *(path.read_bytes() for path in sorted(files))]


class Failure(NamedTuple):
    """An error as text, in which form it can always leave a worker."""

    reason: str
    traceback: str = ""

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        """The reason points at the last line of the user's own code, if there is one."""
        if isinstance(error, InputError):
            return cls(str(error))
        frames = [(frame, Path(frame.filename)) for frame in traceback.extract_tb(error.__traceback__)]
        own = [
            f" (in {frame.name}, line {frame.lineno})"
            for frame, file in frames
            if not file.is_relative_to(Path(__file__).parents[1]) and not _lies_among_libraries(file)
        ]
        reason = f"{type(error).__name__}: {error}{own[-1] if own else ''}"
        return cls(reason, "".join(traceback.format_exception(error)))


def pack(thing: Any, modules: set[str]) -> bytes:
    """Pickle with the code of the user's ``modules`` inside: a worker may lack them, or have an old one."""
    others = modules - {"__main__"} - cloudpickle.list_registry_pickle_by_value()
    added = [sys.modules[name] for name in others if name in sys.modules]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(thing)
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(packed: bytes, modules: set[str]) -> Any:
    """In a worker, forget the user's modules first, in case a function imports one for itself."""
    for name in modules - {"__main__"}:
        sys.modules.pop(name, None)
    return cloudpickle.loads(packed)


def _held(function: FunctionType) -> list[Any]:
    held = [function.__defaults__, function.__kwdefaults__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It has no value yet.
            held.append(cell.cell_contents)
    return held


def _imported(name: str) -> ModuleType | None:
    with suppress(ImportError, ValueError):
        return import_module(name)
    return None


def _listed(part: Any) -> Any:
    return list(part) if isinstance(part, Iterator) else part


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _globals(steps: list[dis.Instruction]) -> list[str]:
    return sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})


def _file(package: str) -> Path | None:
    file = getattr(sys.modules.get(package), "__file__", None)
    return Path(file) if file and package != "__main__" and Path(file).is_file() else None


def _is_installed(module: str | None) -> bool:
    """Whether a module is ours, Python's, or a library's that is not installed for editing."""
    package = (module or "").partition(".")[0]
    if package == "myostudy" or package in sys.stdlib_module_names:
        return True
    return bool((file := _file(package)) and _lies_among_libraries(file))


@cache
def _lies_among_libraries(file: Path) -> bool:
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    real = file.resolve()
    return "site-packages" in real.parts or any(real.is_relative_to(Path(f).resolve()) for f in folders)
