"""The ``search`` method: ``fixed`` ordering at any size, by simulating many quantities."""

from collections.abc import Iterator

from perishable.optimize.fixed.bound import lower_bound
from perishable.optimize.fixed.chain import Chain, chain_of, plan_of
from perishable.optimize.fixed.quantities import STARTS, Trial, anneal, first_guesses
from perishable.optimize.search import Search

LOOSE_GAP = 0.03
TRIALS_BETWEEN_OFFERS = 500  # an offer is replayed, which takes far longer than a trial
ROUNDING = 1e-9


def run(search: Search) -> None:
    scenario = search.scenario
    chain = chain_of(scenario)
    guesses = _follow(search, chain, first_guesses(scenario, chain))
    half_time = search.seconds_left / 2
    search.prove(lower_bound(scenario, lambda: search.must_stop or search.seconds_left < half_time))
    if not search.finished:
        _follow(search, chain, anneal(scenario, chain, guesses))
    if search.gap > max(LOOSE_GAP, search.options.gap):
        search.notes.append(
            "The bound is loose: it takes each retailer alone and leaves out the warehouse's waste "
            "and shortages, so the plan may be much nearer the optimum than the gap says. On a "
            "short horizon, method milp can close the gap."
        )


def _follow(search: Search, chain: Chain, trials: Iterator[Trial]) -> list[Trial]:
    """Run trials until they end or the search does, offer the best, and return the best few."""
    best: list[Trial] = []
    for count, trial in enumerate(trials):
        good = len(best) < STARTS or trial[0] < best[-1][0]
        if good and all(trial[0] != cost for cost, _ in best):  # twins would make the same start
            best = sorted([*best, trial], key=lambda each: each[0])[:STARTS]
        if count % TRIALS_BETWEEN_OFFERS == 0 and best[0][0] < search.cost * (1 - ROUNDING):
            search.offer(plan_of(chain, best[0][1]))
        if search.finished:
            break
    if best and best[0][0] < search.cost * (1 - ROUNDING):
        search.offer(plan_of(chain, best[0][1]))
    return best
