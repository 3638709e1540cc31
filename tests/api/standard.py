"""What the schemas of OGC API – Processes 1.0 (OGC 18-062r2) require, as JSON Schema.

The standard's `oneOf` for a value is `anyOf` here, as in OGC's own suite: an integer is also a number.
"""

TEXT, NUMBER, WHOLE, FLAG = ({"type": name} for name in ("string", "number", "integer", "boolean"))


def record(required=(), **properties):
    return {"type": "object", "required": list(required), "properties": properties}


def list_of(items):
    return {"type": "array", "items": items}


def by_name(values):
    return {"type": "object", "additionalProperties": values}


LINK = record(["href"], href=TEXT, rel=TEXT, type=TEXT, title=TEXT)
LINKS = list_of(LINK)
FORMAT = {"mediaType": TEXT, "encoding": TEXT}
PLAIN = {"anyOf": [TEXT, NUMBER, FLAG, {"type": "array"}, record(["bbox"], bbox=list_of(NUMBER))]}
DATA = {"oneOf": [PLAIN, record(["value"], value={"anyOf": [PLAIN, {"type": "object"}]}, **FORMAT), LINK]}
RESULTS = by_name(DATA)
EXECUTE = record(
    inputs=by_name({"anyOf": [DATA, list_of(DATA)]}),
    outputs=by_name(record(format=record(**FORMAT), transmissionMode={"enum": ["value", "reference"]})),
    response={"enum": ["raw", "document"]},
)
INNER = {"$ref": "#/$defs/schema"}
KEYWORDS = (
    dict.fromkeys(
        ["title", "pattern", "description", "format", "contentMediaType", "contentEncoding", "contentSchema"], TEXT
    )
    | dict.fromkeys(["multipleOf", "maximum", "minimum"], NUMBER)
    | dict.fromkeys([f"{end}{what}" for end in ("min", "max") for what in ("Length", "Items", "Properties")], WHOLE)
    | dict.fromkeys(
        ["exclusiveMaximum", "exclusiveMinimum", "uniqueItems", "nullable", "readOnly", "writeOnly", "deprecated"], FLAG
    )
    | dict.fromkeys(["allOf", "oneOf", "anyOf"], list_of(INNER))
    | {"not": INNER, "items": INNER, "properties": by_name(INNER), "additionalProperties": {"anyOf": [INNER, FLAG]}}
    | {
        "required": list_of(TEXT) | {"minItems": 1},
        "enum": {"type": "array", "minItems": 1},
        "default": {},
        "example": {},
    }
    | {"type": {"enum": ["array", "boolean", "integer", "number", "object", "string"]}}
)
SUMMARY = record(
    ["id", "version"],
    id=TEXT,
    version=TEXT,
    jobControlOptions=list_of({"enum": ["sync-execute", "async-execute", "dismiss"]}),
    outputTransmission=list_of({"enum": ["value", "reference"]}),
    links=LINKS,
)
PARAMETER = record(["schema"], schema=INNER, title=TEXT, description=TEXT, minOccurs=WHOLE)
PROCESS = {
    "allOf": [SUMMARY, record(inputs=by_name(PARAMETER), outputs=by_name(PARAMETER))],
    "$defs": {"schema": {"type": "object", "properties": KEYWORDS, "additionalProperties": False}},
}
PROCESSES = record(["processes", "links"], processes=list_of(SUMMARY), links=LINKS)
STATUS = record(
    ["jobID", "status", "type"],
    jobID=TEXT,
    type={"enum": ["process"]},
    status={"enum": ["accepted", "running", "successful", "failed", "dismissed"]},
    progress={"type": "integer", "minimum": 0, "maximum": 100},
    links=LINKS,
    **dict.fromkeys(["processID", "message", "created", "started", "finished", "updated"], TEXT),
)
JOBS = record(["jobs", "links"], jobs=list_of(STATUS), links=LINKS)
LANDING = record(["links"], title=TEXT, description=TEXT, links=LINKS)
EXCEPTION = record(["type"], type=TEXT, title=TEXT, status=WHOLE, detail=TEXT)
