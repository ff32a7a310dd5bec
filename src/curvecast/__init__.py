"""Forecast an outbreak from its case counts, see how far to trust it, and ask what if.

The names in `__all__` are the public interface; every submodule is private. They are imported on first
use, which keeps `import curvecast` and `curvecast --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from curvecast.api.commands.backtest import BacktestResult, backtest
    from curvecast.api.commands.bulletin import BulletinResult, bulletin
    from curvecast.api.commands.compare import CompareResult, compare
    from curvecast.api.commands.delay import DelayResult, delay
    from curvecast.api.commands.example import example
    from curvecast.api.commands.excess import ExcessResult, excess
    from curvecast.api.commands.fit import FitResult, fit, load_fit
    from curvecast.api.commands.forecast import ForecastResult, forecast
    from curvecast.api.commands.index import IndexResult, index
    from curvecast.api.commands.inspect import Inspection, inspect
    from curvecast.api.commands.nowcast import NowcastResult, nowcast
    from curvecast.api.commands.reproduce import Reproduction, reproduce
    from curvecast.api.commands.rt import RtResult, rt
    from curvecast.api.commands.scenarios import ScenariosResult, scenarios
    from curvecast.api.commands.score import score
    from curvecast.api.commands.sensitivity import SensitivityResult, sensitivity
    from curvecast.api.commands.severity import SeverityResult, severity
    from curvecast.api.commands.simulate import Simulation, simulate
    from curvecast.api.result import Result
    from curvecast.core.errors import CurvecastError
    from curvecast.forecasters.user_function import Forecaster
    from curvecast.models.model import Model

__version__ = "1.2.0"
__all__ = [
    "BacktestResult",
    "BulletinResult",
    "CompareResult",
    "CurvecastError",
    "DelayResult",
    "ExcessResult",
    "FitResult",
    "ForecastResult",
    "Forecaster",
    "IndexResult",
    "Inspection",
    "Model",
    "NowcastResult",
    "Reproduction",
    "Result",
    "RtResult",
    "ScenariosResult",
    "SensitivityResult",
    "SeverityResult",
    "Simulation",
    "backtest",
    "bulletin",
    "compare",
    "delay",
    "example",
    "excess",
    "fit",
    "forecast",
    "index",
    "inspect",
    "load_fit",
    "nowcast",
    "reproduce",
    "rt",
    "scenarios",
    "score",
    "sensitivity",
    "severity",
    "simulate",
]

#: Any other name is in the module of its function, as `RtResult` is in `api.commands.rt`.
_MODULES = {
    "CurvecastError": "core.errors",
    "Forecaster": "forecasters.user_function",
    "Inspection": "api.commands.inspect",
    "Model": "models.model",
    "Reproduction": "api.commands.reproduce",
    "Result": "api.result",
    "Simulation": "api.commands.simulate",
    "load_fit": "api.commands.fit",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'curvecast' has no attribute {name!r}")
    module = _MODULES.get(name, f"api.commands.{name.removesuffix('Result').lower()}")
    return getattr(import_module(f"curvecast.{module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
