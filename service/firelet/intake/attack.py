"""The question of an `attack` request."""

from firelet.advice import assess_incident
from firelet.assignment.attack import Attack
from firelet.intake.calibrations import read_calibrations
from firelet.intake.clock import read_hours, report_clock
from firelet.intake.incident import read_incident
from firelet.intake.resources import read_groups
from firelet.intake.validation import invalid
from firelet.schemas.attack import AttackRequest

_USUAL_TIMES = (1.0, 2.0, 4.0, 8.0, 12.0, 24.0, 48.0)


def read_attack(request: AttackRequest) -> tuple[Attack, list[float]]:
    """Return the attack to plan, and the hours at which to report."""
    clock = report_clock(request.fire, "")
    times = [read_hours(clock, time, f"/times/{i}") for i, time in enumerate(request.times or ())]
    incident = read_incident(request, request, until=max(times, default=0.0))
    has_order = (
        bool(request.available)
        or request.target is not None
        or request.review is not None
        or bool(request.fire.earlier)
        or bool(incident.stakes.values)
    )
    incident, calibrations = read_calibrations(request.calibration, incident, "", has_order)
    assessment = assess_incident(incident, calibrations)
    available = None
    if request.available is not None:
        available = read_groups(request.available, request.fire, clock, request, "", "/available", are_committed=False)
    times = times or [*(time for time in _USUAL_TIMES if time < incident.horizon), incident.horizon]
    review = None if request.review is None else read_hours(clock, request.review, "/review", 0.01)
    if review is not None and review >= incident.horizon:
        raise invalid("/review", "is not before the horizon. Give an earlier review, or a later horizon.")
    if request.time and not clock.start:
        raise invalid("/time", "is a time by the clock, which needs fire.time. Add that, or leave this out.")
    if review is not None and review <= incident.age:
        raise invalid("/review", "is not after time, at which units leave. Give a later review.")
    return Attack(assessment, available, request.target, review), times
