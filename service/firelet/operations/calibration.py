"""`calibration`: fit the model to an agency's fire history."""

from collections.abc import Iterator
from functools import partial

from firelet.common.payloads import MAX_FILE_BYTES, Json
from firelet.common.work import Work
from firelet.intake import uploads
from firelet.intake.histories import check_options, with_calibration_sizes
from firelet.operations.base import Group, Operation
from firelet.results.constant_fit import plan_constant_fit
from firelet.results.growth_fit import plan_growth_fit
from firelet.results.level_fit import plan_level_fit
from firelet.schemas.calibration import CalibrationRequest, CalibrationResult

_FINALS = (0.2, 0.3, 0.2, 0.6, 0.2, 1.5, 0.4, 0.2, 7.0, 0.3, 0.2, 0.9)


def _plan(request: CalibrationRequest) -> Work[CalibrationResult]:
    check_options(request)
    plan = {"constant": plan_constant_fit, "front": plan_growth_fit, "level": plan_level_fit}[request.model]
    return plan(with_calibration_sizes(request))


def _table(result: Json) -> Iterator[Json]:
    return iter(result["coefficients"])


CALIBRATION = Operation(
    name="calibration",
    title="Fit the model to a fire history",
    group=Group.FILES,
    needs="a file of past fires, with their final sizes",
    neighbour="To score current fires, use incidents.",
    description=(
        "Fits the model to a region's fires, or to one figure of its annual report, and scores it on rows that it "
        "never saw."
    ),
    request=CalibrationRequest,
    result=CalibrationResult,
    plan=_plan,
    table=_table,
    chart="records.reliability",
    example={
        "records": "first,final,wind\n"
        + "".join(f"0.2,{final},{5 + i % 3 * 10}\n" for i, final in enumerate(_FINALS * 3)),
        "size": "first",
        "final_size": "final",
        "area": "hectare",
        "firelet_area": 0.1,
        "covariate": ["wind"],
    },
    read_file=partial(uploads.read_request, CalibrationRequest),
    max_bytes=MAX_FILE_BYTES,
)
