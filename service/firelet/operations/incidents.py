"""`incidents`: a layer of fires in, and the same layer out with each fire's chance of escape."""

from functools import partial

from firelet.common.payloads import MAX_FILE_BYTES
from firelet.feeds.writing import FORMS
from firelet.formats import MEDIA_TYPES
from firelet.intake import uploads
from firelet.intake.layer_lookup import look_up_records
from firelet.operations.base import Group, Operation
from firelet.results.incidents import plan_scoring
from firelet.results.scored_files import convert_scored, encode_scored, scored_records
from firelet.schemas.incidents import IncidentsRequest, IncidentsResult

INCIDENTS = Operation(
    name="incidents",
    title="Score a layer of incidents",
    group=Group.FILES,
    needs="a file of current fires, and thresholds",
    neighbour="To count the resources at a fire, use attack.",
    description=(
        "Takes a layer as it was downloaded, and returns it with each fire's eventual chance of reaching each "
        "threshold."
    ),
    request=IncidentsRequest,
    result=IncidentsResult,
    plan=lambda request: plan_scoring(request, partial(scored_records, request)),
    table=None,
    chart="records.incidents",
    example={
        "records": [
            {"IncidentName": "Ridge", "IncidentSize": 40, "PercentContained": 20},
            {"IncidentName": "Creek", "IncidentSize": 3, "PercentContained": None},
        ],
        "threshold": [100, 300],
        "beta": 1.01,
        "gamma": 0.5,
        "firelet_area": 0.25,
        "active_share": 0.2,
    },
    read_file=partial(uploads.read_request, IncidentsRequest),
    max_bytes=MAX_FILE_BYTES,
    forms=(*FORMS, "map"),
    file_types=list(MEDIA_TYPES.values())[2:],
    look_up=look_up_records,
    encode=encode_scored,
    convert=convert_scored,
)
