"""Advisories on the order that is recommended for one fire."""

from collections.abc import Iterator

from firelet.advisories.rules import Finding, Rules
from firelet.assignment.attack import Attack, Recommendation
from firelet.common.wording import percent

ORDER = Rules[Recommendation]()


def has_unweighed_costs(attack: Attack) -> bool:
    has_costs = any(group.cost and group.count for group in attack.offered)
    return has_costs and attack.target is None and not attack.assessment.incident.stakes.has_losses


@ORDER.rule("target-missed", "caution")
def _target_missed(recommendation: Recommendation) -> Iterator[str]:
    """The target cannot be met."""
    attack, search, slack = recommendation
    watched = attack.assessment.next_threshold
    if attack.target is not None and watched is not None and slack is None:
        effort = "what is committed" if attack.available is None else "everything that helps"
        yield (
            f"The target of {percent(attack.target)} for {attack.assessment.incident.threshold_name(watched)} is not "
            f"met. With {effort}, the chance is {percent(attack.outcome(search.best).escape[0, watched])}."
        )


@ORDER.rule("no-losses", "caution", "/losses")
def _no_losses(recommendation: Recommendation) -> Iterator[Finding]:
    """Costs were given, but no losses to weigh them against."""
    if has_unweighed_costs(recommendation.attack):
        yield Finding(
            "No losses were given, so reaching a threshold counts as a loss of 1, and the order means little beyond "
            "its first ground resource.",
            remedy="Give losses in the same money as the costs, or give a target.",
        )


@ORDER.rule("search-cut-short", "info")
def _search_cut_short(recommendation: Recommendation) -> Iterator[str]:
    """There were too many orders or assignments to try them all."""
    if not recommendation.search.is_proven:
        yield "There are too many possible orders to try them all. This one is the best that was found."
    elif not recommendation.search.is_frontier_whole:
        yield (
            "The order is the best there is, but the frontier shows only the orders that were tried, which are not all."
        )
