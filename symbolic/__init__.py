"""Checked symbolic derivations for population models.

Names are imported when first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symbolic.claims.verdicts import Verdict
    from symbolic.engine.result import Result
    from symbolic.errors import InputError, ModelWarning, SymbolicError
    from symbolic.interface import Analysis, Derivation, analyze, assert_claims, check, derive, fit, macros
    from symbolic.models.builders import lefkovitch, leslie, leslie_from_life_table
    from symbolic.models.life_cycle import LifeCycle
    from symbolic.models.systems import Flow, Map
    from symbolic.readers.loading import load

__all__ = [
    "Analysis",
    "Derivation",
    "Flow",
    "InputError",
    "LifeCycle",
    "Map",
    "ModelWarning",
    "Result",
    "SymbolicError",
    "Verdict",
    "analyze",
    "assert_claims",
    "check",
    "derive",
    "fit",
    "lefkovitch",
    "leslie",
    "leslie_from_life_table",
    "load",
    "macros",
]

_HOMES = ("errors", "models.life_cycle", "models.systems", "models.builders", "interface", "claims.verdicts")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("symbolic-lifecycle")
    if name in __all__:
        for home in _HOMES:
            module = importlib.import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
