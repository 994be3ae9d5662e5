"""Design stratified experiments and get the standard errors that the design has earned.

Names load on first use, so a plain estimate imports numpy and nothing heavier. This file is the one place
where the engine names the bridge: it lends the functions that touch files to the Python API.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from finestrat._version import __version__ as __version__
from finestrat.errors import FinestratWarning as FinestratWarning
from finestrat.errors import InputError as InputError

if TYPE_CHECKING:
    from finestrat.design.audit.verification import Verification as Verification
    from finestrat.design.description import Description as Description
    from finestrat.design.description import describe as describe
    from finestrat.design.grouping import match as match
    from finestrat.design.results import Assignment as Assignment
    from finestrat.design.results import Design as Design
    from finestrat.design.results import Sample as Sample
    from finestrat.estimation.balance import balance as balance
    from finestrat.estimation.effects import ate as ate
    from finestrat.estimation.effects import late as late
    from finestrat.estimation.ivreg import IvResult as IvResult
    from finestrat.estimation.ivreg import ivreg as ivreg
    from finestrat.estimation.randomization.command import randtest as randtest
    from finestrat.planning.allocation.result import Plan as Plan
    from finestrat.planning.compare import compare as compare
    from finestrat.planning.plan import plan as plan
    from finestrat.planning.power import power as power
    from finestrat.planning.power.result import Power as Power
    from finestrat.planning.simulation.result import Comparison as Comparison
    from finestrat.results.balance import Balance as Balance
    from finestrat.results.effects import AteResult as AteResult
    from finestrat.results.effects import LateResult as LateResult
    from finestrat.results.randomization import RandtestResult as RandtestResult
    from finestrat_bridge.crosscheck import CrosscheckResult as CrosscheckResult
    from finestrat_bridge.crosscheck import crosscheck as crosscheck
    from finestrat_bridge.examples import example as example
    from finestrat_bridge.formats import convert as convert
    from finestrat_bridge.formats import read as read
    from finestrat_bridge.formats import write as write
    from finestrat_bridge.formats.table import Table as Table
    from finestrat_bridge.formats.written import Written as Written
    from finestrat_bridge.report import Report as Report
    from finestrat_bridge.report import report as report
    from finestrat_bridge.saved_results import TableResult as TableResult
    from finestrat_bridge.saved_results import table as table
    from finestrat_bridge.verify import assign as assign
    from finestrat_bridge.verify import sample as sample

_HOMES = {
    "Assignment": "finestrat.design.results",
    "AteResult": "finestrat.results.effects",
    "Balance": "finestrat.results.balance",
    "Comparison": "finestrat.planning.simulation.result",
    "CrosscheckResult": "finestrat_bridge.crosscheck",
    "Description": "finestrat.design.description",
    "Design": "finestrat.design.results",
    "IvResult": "finestrat.estimation.ivreg",
    "LateResult": "finestrat.results.effects",
    "Plan": "finestrat.planning.allocation.result",
    "Power": "finestrat.planning.power.result",
    "RandtestResult": "finestrat.results.randomization",
    "Report": "finestrat_bridge.report",
    "Sample": "finestrat.design.results",
    "Table": "finestrat_bridge.formats.table",
    "TableResult": "finestrat_bridge.saved_results",
    "Verification": "finestrat.design.audit.verification",
    "Written": "finestrat_bridge.formats.written",
    "assign": "finestrat_bridge.verify",
    "ate": "finestrat.estimation.effects",
    "balance": "finestrat.estimation.balance",
    "compare": "finestrat.planning.compare",
    "convert": "finestrat_bridge.formats",
    "crosscheck": "finestrat_bridge.crosscheck",
    "describe": "finestrat.design.description",
    "example": "finestrat_bridge.examples",
    "ivreg": "finestrat.estimation.ivreg",
    "late": "finestrat.estimation.effects",
    "match": "finestrat.design.grouping",
    "plan": "finestrat.planning.plan",
    "power": "finestrat.planning.power",
    "randtest": "finestrat.estimation.randomization.command",
    "read": "finestrat_bridge.formats",
    "report": "finestrat_bridge.report",
    "sample": "finestrat_bridge.verify",
    "table": "finestrat_bridge.saved_results",
    "write": "finestrat_bridge.formats",
}

__all__ = ["FinestratWarning", "InputError", "__version__"]
__all__ += list(_HOMES)


def __dir__() -> list[str]:
    return sorted(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'finestrat' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(_HOMES[name]), name)
        if name.islower():
            import_module("finestrat_bridge.docstrings").document(name, value)
        return value
