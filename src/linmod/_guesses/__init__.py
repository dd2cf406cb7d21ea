"""Errors that answer a name guessed from statsmodels, scikit-learn or R with ours.

A namespace or a base class installs them once, so no function carries a decorator. They cost
nothing until a call or a look-up has failed.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from types import FunctionType
from typing import TYPE_CHECKING, Any


class ExplainsGuesses:
    """A result that explains a wrong attribute, or a wrong argument to one of its methods."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, value in list(vars(cls).items()):
            if isinstance(value, FunctionType) and not name.startswith("_"):
                setattr(cls, name, _explaining(value))

    if not TYPE_CHECKING:  # Type checkers would take it to mean that every attribute exists.

        def __getattr__(self, name):
            # Python's own error suits a probe by pickle or IPython, and a fault in a property.
            if name.startswith("_") or hasattr(type(self), name):
                return object.__getattribute__(self, name)
            from linmod._guesses.messages import wrong_attribute

            raise wrong_attribute(self, name)


def explain_guesses_in(module: str, load: Callable[[str], Any] | None = None) -> None:
    """Do so for a public module and its functions. `load` gives a name on its first use."""
    namespace = vars(sys.modules[module])

    def publish(name: str, value: Any) -> Any:
        if isinstance(value, FunctionType):
            value = _explaining(value)
            setattr(sys.modules[value.__module__], value.__name__, value)  # where pickle looks
        namespace[name] = value
        return value

    def find(name: str) -> Any:
        if load and name in namespace["__all__"]:
            return publish(name, load(name))
        if name.startswith("_"):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        from linmod._guesses.messages import wrong_function

        raise wrong_function(module, name, namespace["__all__"])

    for name in namespace.keys() & namespace["__all__"]:
        publish(name, namespace[name])
    namespace["__getattr__"] = find


def _explaining(function: Callable[..., Any]) -> Callable[..., Any]:
    if hasattr(function, "_explains_guesses"):
        return function

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        __tracebackhide__ = True  # IPython and pytest then leave this frame out
        try:
            return function(*args, **kwargs)
        except TypeError:
            from linmod._guesses.messages import wrong_call

            if error := wrong_call(function, args, kwargs):
                raise error from None
            raise

    vars(call)["_explains_guesses"] = True
    return call
