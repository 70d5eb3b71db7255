"""A detector's result as JSON and the bytes of its arrays.

Unlike a pickle, reading it calls nothing that it names: it can only fill in the fields of the
engine's own classes.
"""

import sys
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.notes import Note
from seavet.core.observations import Observations

_NUMBERS = "biufmM"  # the kinds of dtype that hold no pointers


class NotPlainError(TypeError):
    """It holds something that has no plain form, such as a function."""


class Writer:
    """`observations` are not written: a result that refers to them gets them back on reading."""

    def __init__(self, observations: Observations) -> None:
        self._observations = observations
        self.content = bytearray()

    def plain(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if value is self._observations:
            return ["observations"]
        if isinstance(value, Note):
            return ["note", value.code, str(value), value.level]
        if kind in (list, tuple):
            return [kind.__name__, *map(self.plain, value)]
        if kind is dict:
            return ["dict", *([self.plain(key), self.plain(each)] for key, each in value.items())]
        if kind is slice:
            return ["slice", *map(self.plain, (value.start, value.stop, value.step))]
        if isinstance(value, np.generic):
            return ["scalar", self._array(np.asarray(value))]
        if kind is np.ndarray:
            return self._array(value)
        if kind is _engine_class(kind.__module__, kind.__name__):
            own = {name: self.plain(getattr(value, name)) for name in _fields(kind) or vars(value)}
            return ["object", kind.__module__, kind.__name__, own]
        raise NotPlainError(kind)

    def _array(self, array: np.ndarray) -> list[Any]:
        if array.dtype.kind == "O" and array.ndim == 1:
            codes, texts = pd.factorize(array)
            gaps = [self.plain(each) for each in array[codes < 0][:1]]
            small = codes.astype(np.int8 if len(texts) < 127 else np.int64)
            return ["texts", [*map(self.plain, texts), *gaps], self._array(small)]
        if array.dtype.kind not in _NUMBERS:
            raise NotPlainError(array.dtype)
        self.content += bytes(-len(self.content) % 8)
        start = len(self.content)
        self.content += array.tobytes()
        return ["array", array.dtype.str, array.shape, start]


def revived(plain: Any, content: bytearray, observations: Observations) -> Any:
    """What a `Writer` was given. Raises ValueError or TypeError on anything else."""

    def revive(value: Any) -> Any:
        match value:
            case None | bool() | int() | float() | str():
                return value
            case ["array", str(dtype), shape, int(start)] if np.dtype(dtype).kind in _NUMBERS:
                return np.ndarray(shape, dtype, content, start)
            case ["object", str(module), str(name), dict(own)]:
                kind = _engine_class(module, name)
                if kind is None or _fields(kind) not in ([], list(own)):
                    raise ValueError(f"{name} is not one of the engine's results")
                if issubclass(kind, tuple):
                    return tuple.__new__(kind, map(revive, own.values()))
                made = object.__new__(kind)
                vars(made).update({field: revive(each) for field, each in own.items()})
                return made
            case ["list", *items]:
                return list(map(revive, items))
            case ["tuple", *items]:
                return tuple(map(revive, items))
            case ["dict", *pairs]:
                return {revive(key): revive(each) for key, each in pairs}
            case ["slice", *ends]:
                return slice(*map(revive, ends))
            case ["scalar", array]:
                return revive(array)[()]
            case ["texts", texts, codes]:
                return np.fromiter(map(revive, texts), object)[revive(codes)]
            case ["note", code, text, level]:
                return Note(code, text, level)
            case ["observations"]:
                return observations
        raise ValueError("it is not a plain form")

    return revive(plain)


def _engine_class(module: str, name: str) -> type[Any] | None:
    """A plain class of the methods or detectors that are loaded. Nothing is imported."""
    allowed = module.startswith(("seavet.methods.", "seavet.detectors."))
    kind = vars(sys.modules[module]).get(name) if allowed and module in sys.modules else None
    if type(kind) is not type or kind.__module__ != module:
        return None
    return kind if _fields(kind) or kind.__bases__ == (object,) else None


def _fields(kind: type[Any]) -> list[str]:
    if is_dataclass(kind):
        return [each.name for each in fields(kind)]
    return list(getattr(kind, "_fields", ()))
