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
    return _lazily(function, allocates=True)


def light_kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A `kernel` that makes no array. Its arguments need no reference counts, so calls are cheap."""
    return _lazily(function, allocates=False)


def _lazily(
    function: Callable[Arguments, Returned], allocates: bool
) -> Callable[Arguments, Returned]:
    compiled: Callable[..., Returned] | None = None

    def dispatcher() -> Callable[..., Returned]:
        nonlocal compiled
        if compiled is None:
            compiled = _compile(cast(FunctionType, function), allocates)
        return compiled

    @functools.wraps(function)
    def call(*arguments: object) -> Returned:
        return (dispatcher() if compiled is None else compiled)(*arguments)

    call.__dict__["dispatcher"] = dispatcher
    return cast(Callable[Arguments, Returned], call)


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
