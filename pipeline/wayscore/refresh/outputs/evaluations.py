"""An output of `evaluate`: its figures and plots."""

from typing import TYPE_CHECKING, Any

from wayscore.analysis.evaluation.data import BacktestData
from wayscore.config.outputs import EvaluateOutput
from wayscore.refresh.outputs.stored import Made
from wayscore.runtime.extras import needing_extras
from wayscore.store.versions import Version

# It draws with matplotlib, which a run without this output does not need.
if TYPE_CHECKING:
    from wayscore.analysis.evaluation.request import EvaluationRequest

_RATIOS = ("exposure_ratio", "seclusion_ratio", "step_ratio", "turn_ratio", "blind_turn_ratio")


def request_of(output: EvaluateOutput) -> "EvaluationRequest":
    with needing_extras("an `evaluate` output"):
        from wayscore.analysis.evaluation.request import EvaluationRequest

    return EvaluationRequest(
        **output.model_dump(exclude={"name", "kind", "mode"}, exclude_none=True)
    )


def make_evaluation(output: EvaluateOutput, version: Version) -> Made:
    request = request_of(output)

    from wayscore.analysis.evaluation.request import evaluate

    version.manifest.check_mode(output.mode)
    found = evaluate(BacktestData.of_version(version, output.mode), request)
    figures = {
        method["title"]: {name: _value(method[name]) for name in _RATIOS if name in method}
        for method in found.summary["methods"].values()
    }
    return Made(found.files, figures, [])


def _value(estimate: dict[str, Any] | None) -> float | None:
    if estimate and "all" in estimate:
        estimate = estimate["all"]["50 m"]
    return estimate["value"] if estimate else None
