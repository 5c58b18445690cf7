"""Fields of a frozen dataclass that may be worked out when they are first read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

T = TypeVar("T")


@dataclass(frozen=True)
class _Pending:
    make: Callable[[], Any]


class _Field:
    def __init__(self, default: Any) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: Any, value: Any) -> None:
        vars(instance)[self._name] = self._default if value is self else value

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        if isinstance(pending := vars(instance)[self._name], _Pending):
            vars(instance)[self._name] = pending.make()
        return vars(instance)[self._name]


def deferrable(default: Any = None, *, shown: bool = False) -> Any:
    """Declare a field that takes `later(...)` as well as a value. It may be `shown` by repr."""
    return field(default=_Field(default), repr=shown)


def later(make: Callable[[], T]) -> T:
    """Return a stand-in for what `make` returns, to be given to a `deferrable` field."""
    return cast(T, _Pending(make))
