"""Designs in which any guessed probability shows: baselines differ hugely, and go with the groups' shares."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import finestrat
from tests.estimation.trials import codes

EFFECTS = np.array([0.0, 1.0, -2.5])


@st.composite
def odd_trials(draw, lacking=False, losses=False):
    """A constant effect and no noise. With `lacking`, some groups hold one arm only."""
    n_arms, n_waves = draw(st.integers(2, 3)), draw(st.integers(1, 2))
    counts = st.lists(st.integers(1, 4), min_size=n_arms, max_size=n_arms)
    rng, clustered, rows = np.random.default_rng(draw(st.integers(0, 99))), draw(st.booleans()), []
    for wave in range(n_waves):
        groups = draw(st.lists(counts, min_size=4, max_size=9))
        # Two groups that differ, so that none is what is left of a standard one.
        groups += [[1] * n_arms, [1] * (n_arms - 1) + [2]]
        for _ in range(draw(st.integers(1, 2)) * lacking):
            groups.append(
                draw(st.integers(1, 4)) * np.eye(n_arms, dtype=int)[draw(st.integers(0, n_arms - 1))]
            )
        for group, own in enumerate(groups):
            baseline, size = (
                1000 * own[0] / sum(own) + 50 * wave + group,
                int(rng.integers(1, 4)) if clustered else 1,
            )
            for arm in np.repeat(np.arange(n_arms), own):
                rows += [(wave, group, len(rows), arm, baseline + EFFECTS[arm], min(own) == 0)] * size
    data = pd.DataFrame(rows, columns=["w", "s", "village", "z", "y", "lacking"])
    if losses:
        at_risk = data.groupby(["w", "s", "z"])["village"].transform("min") != data["village"]
        data["y"] = (data["y"] + rng.normal(size=len(data))).mask(at_risk & (rng.random(len(data)) < 0.2))
        data = data[~at_risk | (rng.random(len(data)) > 0.2)]
    options = {"outcome": "y", "assignment": "z", "strata": "s"}
    return data, options | {"wave": "w"} if n_waves > 1 else options, clustered


def estimate(data, options, clustered):
    return finestrat.ate(data, **options, cluster="village" if clustered else None)


@given(st.booleans().flatmap(odd_trials))
def test_groups_weighted_by_their_own_shares_give_the_effect(trial):
    result = estimate(*trial)
    assert result.estimate == pytest.approx(EFFECTS[1 : len(result.terms) + 1], abs=1e-8)
    assert ("strata_left_out" in codes(result)) == trial[0]["lacking"].any()


@given(odd_trials(lacking=True, losses=True))
def test_a_group_with_one_arm_never_reweights_the_others(trial):
    data, *rest = trial
    whole, without = estimate(*trial), estimate(data[~data["lacking"]], *rest)
    assert np.r_[whole.estimate, whole.std_error] == pytest.approx(np.r_[without.estimate, without.std_error])


@given(odd_trials(lacking=True, losses=True))
def test_row_order_labels_and_a_shift_change_nothing(trial):
    data, *rest = trial
    changed = data.sample(frac=1, random_state=0).eval("y = y + 1e5").eval("village = -village")
    changed = changed.assign(s=(99 - changed["s"]).astype(str) + " group", w=5 - changed["w"])
    first, second = estimate(*trial), estimate(changed, *rest)
    assert np.r_[second.estimate, second.std_error, second.df] == pytest.approx(
        np.r_[first.estimate, first.std_error, first.df], rel=1e-7
    )


@given(st.lists(st.sampled_from([0.2, 1 / 3, 0.5, 0.75]), min_size=1, max_size=3), st.booleans())
def test_known_probabilities_give_the_effect_on_average(chances, saved):
    """Over every draw of the lone units, beside so many whole groups that the ratio's bias is negligible."""
    whole = pd.DataFrame({"s": np.arange(3000) // 3, "z": np.arange(3000) % 3 // 2, "p": 1 / 3})
    mean = 0.0
    for arms in product((0, 1), repeat=len(chances)):
        lone = pd.DataFrame({"s": -1 - np.arange(len(chances)), "z": arms, "p": chances})
        data = pd.concat([whole, lone]).eval("y = 1000 * p + z")
        own = np.where(data["z"], data["p"], 1 - data["p"])
        design = {"fs_arm": data["z"], "fs_group": data["s"], "fs_prob": own}
        named = {} if saved else {"assignment": "z", "strata": "s", "probability": "p"}
        result = finestrat.ate(data.assign(**design) if saved else data, outcome="y", **named)
        assert result.n == len(data)
        mean += own[len(whole) :].prod() * result.estimate[0]
    assert mean == pytest.approx(1, abs=0.002)
