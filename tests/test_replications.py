"""Random demand in the simulator: its distribution, its seeds and the confidence intervals."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from perishable import InputError, Scenario, simulate
from perishable.simulation import draws

POLICY = {"name": "order_up_to", "level": 14}


def drawn(replications, mean=10, retailers=1, periods=50, seed=1, **simulation):
    scenario = Scenario(
        periods=periods,
        demand={"mean": mean, "retailers": retailers, "seed": seed},
        simulation=simulation,
    )
    return np.concatenate([block.copy() for block in draws.demand_blocks(scenario, replications)])


def direct(**keys):
    return Scenario(simulation={"supply": "direct"}, **keys)


@pytest.mark.parametrize(("mean", "ratio"), [(0.2, 1.5), (10, 3), (3, 200), (5000, 40), (1, 1.001)])
def test_the_negative_binomial_table_is_scipys(mean, ratio):
    lowest, cumulative = draws.distribution(mean, ratio)
    exact = stats.nbinom.cdf(lowest + np.arange(len(cumulative)), mean / (ratio - 1), 1 / ratio)
    assert cumulative == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("ratio", [1, 4])
def test_draws_have_the_mean_and_variance_asked_for_and_are_independent(ratio):
    values = drawn(2000, retailers=2, variance_to_mean=ratio)
    assert values.mean() == pytest.approx(10, rel=0.005)
    assert values.var() == pytest.approx(10 * ratio, rel=0.02)
    for axis in range(3):
        moved = np.moveaxis(values, axis, 0)
        assert abs(np.corrcoef(moved[1:].ravel(), moved[:-1].ravel())[0, 1]) < 0.015


def test_a_seed_always_means_the_same_replications():
    """Stored values: a change here changes every user's results."""
    assert drawn(2, periods=6)[1, 0].tolist() == [17, 13, 13, 4, 1, 11]
    assert drawn(1, periods=6, variance_to_mean=3)[0, 0].tolist() == [4, 5, 6, 1, 5, 19]
    assert (drawn(2, seed=2)[1] != drawn(2)[1]).any()


def test_more_days_retailers_or_replications_extend_the_same_draws(monkeypatch):
    """So runs share their random numbers, however they are cut into blocks."""
    small = drawn(5, periods=20)
    monkeypatch.setattr(draws, "BLOCK_SIZE", 200)
    assert (drawn(9, retailers=3, periods=30)[:5, :1, :20] == small).all()
    assert (small[0] == Scenario(periods=20).demand[:1]).all()


def test_the_interval_is_students_t_over_the_replications():
    scenario = direct(periods=50, demand={"retailers": 1})
    costs = [
        simulate(scenario.replace(demand={"values": values}), POLICY).cost_per_day
        for values in drawn(8)
    ]
    interval = stats.t.interval(0.95, 7, np.mean(costs), stats.sem(costs))
    estimates = simulate(scenario, POLICY, replications=8).estimates
    assert estimates.loc["cost_per_day"].tolist() == pytest.approx([np.mean(costs), *interval])


def test_intervals_cover_the_truth_when_replications_are_pooled():
    """With nothing ordered, a day costs 20 for each of 10 customers. 250 is an uneven split."""
    never = {"name": "order_up_to", "level": 0}
    covered = 0
    for seed in range(200):
        scenario = direct(periods=3, demand={"retailers": 1, "seed": seed})
        _, low, high = simulate(scenario, never, replications=250).estimates.loc["cost_per_day"]
        covered += low < 200 < high
    assert 180 <= covered <= 198


def test_pairing_narrows_the_interval_of_a_difference():
    low, high = (simulate(direct(), POLICY | {"level": level}) for level in (20, 21))
    extra, alone = high.extra_cost_over(low), high.estimates.loc["cost_per_day"]
    assert extra.mean == pytest.approx(high.cost_per_day - low.cost_per_day)
    assert extra.high - extra.low < (alone["high"] - alone["low"]) / 2
    with pytest.raises(InputError, match="as many replications"):
        high.extra_cost_over(simulate(direct(), POLICY, replications=3))


def test_a_history_runs_once_and_says_so():
    run = simulate(direct(demand={"values": [[1, 2]]}), POLICY, replications=9)
    assert run.replications == 1
    assert run.to_dict()["confidence_intervals"]["cost_per_day"] is None
    assert "A history runs once" in repr(run)


def test_memory_does_not_grow_with_replications():
    scenario, peaks = direct(periods=40, demand={"retailers": 1}), []
    simulate(scenario, POLICY)
    for replications in (5_000, 50_000):
        tracemalloc.start()
        simulate(scenario, POLICY, replications=replications)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 50_000
