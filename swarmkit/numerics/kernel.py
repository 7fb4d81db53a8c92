"""Compile a function with numba on its first call, so that importing swarmkit stays quick."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Mark a function as compiled. It takes positional arguments and may call other kernels.

    Each new combination of dtype, layout and writability compiles it again, so callers pass
    C-contiguous arrays. Plain loops compile many times faster than NumPy calls do. Returning an
    array costs half a microsecond, so the kernels of every iteration fill arrays given to them.
    """
    compiled: Callable[..., Returned] | None = None

    def dispatcher() -> Callable[..., Returned]:
        nonlocal compiled
        if compiled is None:
            compiled = _compile(cast(FunctionType, function), allocates=True)
        return compiled

    @functools.wraps(function)
    def call(*arguments: object) -> Returned:
        return (dispatcher() if compiled is None else compiled)(*arguments)

    call.__dict__["dispatcher"] = dispatcher
    return cast(Callable[Arguments, Returned], call)


def light_kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A `kernel` that makes no array and that only Python calls, for the hottest paths.

    Its arguments need no reference counts, and once it is compiled no Python runs on the way in.
    """

    def first_call(*arguments: object) -> object:
        compiled: Callable[..., object] = _compile(cast(FunctionType, function), allocates=False)
        call.__setstate__((compiled, (), {}, vars(call)))  # type: ignore[attr-defined]
        return compiled(*arguments)

    call = functools.partial(first_call)
    return cast(Callable[Arguments, Returned], functools.update_wrapper(call, function))


def _compile(function: FunctionType, allocates: bool) -> Callable[..., Returned]:
    import numba

    # numba must find its own dispatchers, not our wrappers, behind the names that a kernel calls.
    scope = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(scope.get(name), FunctionType) and hasattr(scope[name], "dispatcher"):
            scope[name] = scope[name].dispatcher()
    linked = FunctionType(function.__code__, scope, function.__name__)
    try:
        compiled = numba.njit(linked, cache=True, error_model="numpy", _nrt=allocates)
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        compiled = numba.njit(linked, error_model="numpy", _nrt=allocates)
    return cast(Callable[..., Returned], compiled)
