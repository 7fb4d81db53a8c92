"""Look up recipes and problems by name, swarmkit's own and those of installed packages."""

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Generic, TypeVar

from attrs import frozen

from swarmkit._checks import shown, unknown_name

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Made = TypeVar("Made")


@frozen
class Registry(Generic[Made]):
    """Functions by name. A plug-in is imported only when asked for, and cannot hide a built-in."""

    kind: str
    made: type[Made]
    built_in: Mapping[str, Callable[..., Made]]

    def names(self) -> list[str]:
        return [*self.built_in, *sorted(self._plug_ins().keys() - self.built_in.keys())]

    def function(self, name: str) -> Callable[..., Made]:
        if not isinstance(name, str):
            raise TypeError(f"name must be the name of a {self.kind}, got {shown(name)}")
        if name in self.built_in:
            return self.built_in[name]
        entry = self._plug_ins().get(name)
        if entry is None:
            raise unknown_name(self.kind, name, self.names())
        try:
            function: Callable[..., Made] = entry.load()
        except (Exception, SystemExit) as error:
            raise ImportError(
                f"the plug-in {self.kind} {name!r} ({entry.value}) failed to load: {error!r}"
            ) from error
        if not callable(function):
            raise ImportError(
                f"the plug-in {self.kind} {name!r} ({entry.value}) must be a function, "
                f"got {shown(function)}"
            )
        return function

    def make(self, name: str, options: Mapping[str, object]) -> Made:
        function = self.function(name)
        signature = inspect.signature(function)
        try:
            signature.bind(**options)
        except TypeError as error:
            known = ", ".join(signature.parameters) or "no options"
            raise TypeError(f"the {self.kind} {name!r} {error}; it takes {known}") from None
        made = function(**options)
        if not isinstance(made, self.made):
            raise TypeError(
                f"the {self.kind} {name!r} must return a {self.made.__name__}, got {shown(made)}"
            )
        return made

    def _plug_ins(self) -> dict[str, "EntryPoint"]:
        from importlib.metadata import entry_points

        return {entry.name: entry for entry in entry_points(group=f"swarmkit.{self.kind}s")}
