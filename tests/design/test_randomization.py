"""The draw from given groups and a seed. Saved audit records rest on every pinned value here."""

import hashlib
import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import finestrat
from finestrat.design.draw import stream
from finestrat.design.draw.randomization import Randomization


def word(purpose, seed, number):
    """docs/designing.md, in Python's own integers."""
    state = int(hashlib.sha256(f"finestrat/1/{purpose}/{seed}".encode()).hexdigest()[:16], 16)
    z = (state + number * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def documented_draw(stage, seed, groups, tickets, coin_flips):
    holders = [arm for arm, count in enumerate(tickets) for _ in range(count)]
    words = [word(f"{stage}/units", seed, unit + 1) for unit in range(len(groups))]
    arms = []
    for own, group in zip(words, groups, strict=True):
        fellows = sorted(other for other, theirs in zip(words, groups, strict=True) if theirs == group)
        offset = word(f"{stage}/groups", seed, group + 1) % len(holders)
        dealt = (fellows.index(own) * len(holders) + offset) // len(fellows)
        arms.append(holders[own % len(holders) if coin_flips else dealt])
    return arms


def lottery(groups, tickets, stage="assign", coin_flips=False):
    return Randomization(
        stage, np.array(groups), np.zeros(max(groups) + 1, int), np.array([tickets]), coin_flips
    )


def test_the_stream_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431]
    assert stream.splitmix64(1234567, 4).tolist() == published


def test_the_draw_is_pinned():
    groups = [0, 1, 0, 1, 0, 1, 0, 1, 2, 2, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4]

    def text(*arguments, **options):
        return "".join(map(str, lottery(groups, *arguments, **options).draw(2024)))

    assert stream.words("assign/units", 7, 2).tolist() == [12486509753369073912, 3630257417099184468]
    assert text([2, 1, 1]) == "20021001020000011202"
    assert text([2, 1, 1], coin_flips=True) == "01201002002212202000"
    assert text([3, 1], "sample") == "01000010001000010100"


def test_a_whole_design_is_pinned():
    data = {"id": list("jihgfedcba"), "site": [1, 2] * 5}
    assigned = finestrat.assign(data, strata="site", id="id", seed=7).data
    in_id_order = documented_draw("assign", 7, [1, 0] * 5, [1, 1], False)
    assert assigned["fs_arm"].tolist() == in_id_order[::-1] == [0, 0, 1, 0, 1, 1, 0, 1, 0, 0]


@given(
    st.lists(st.integers(0, 5), min_size=1, max_size=30),
    st.lists(st.integers(1, 5), min_size=2, max_size=4),
    st.integers(-(2**53) + 1, 2**53 - 1),
    st.sampled_from(["assign", "sample"]),
    st.booleans(),
)
def test_the_draw_is_the_documented_one(labels, tickets, seed, stage, coin_flips):
    groups = np.unique(labels, return_inverse=True)[1].tolist()
    drawn = lottery(groups, tickets, stage, coin_flips).draw(seed)
    assert drawn.tolist() == documented_draw(stage, seed, groups, tickets, coin_flips)


@pytest.mark.parametrize("tickets", [[1, 1], [2, 1], [2, 1, 1], [9, 2], [3, 2, 1, 1]])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_probabilities_are_exact_over_every_outcome_of_the_bits(monkeypatch, tickets, size):
    outcomes = list(itertools.product(itertools.permutations(range(size)), range(sum(tickets))))
    monkeypatch.setattr(stream, "ranks_within", lambda _, seed, labels: np.array(outcomes[seed][0]))
    monkeypatch.setattr(stream, "below", lambda _, seed, limits: np.array([outcomes[seed][1]]))
    draws = np.array([lottery([0] * size, tickets).draw(seed) for seed in range(len(outcomes))])
    for arm, count in enumerate(tickets):
        chance = Fraction(count, sum(tickets))
        assert {Fraction(int(hits), len(outcomes)) for hits in (draws == arm).sum(axis=0)} == {chance}
        assert all(abs(int(held) - size * chance) < 1 for held in (draws == arm).sum(axis=1))


def test_groups_are_uniform_and_independent_over_consecutive_seeds():
    # 6 ways to treat 2 of 4, 3 of 3 leftovers times 2 counts, and 2 for the unit alone.
    design = lottery([0, 0, 0, 0, 1, 1, 1, 2], [1, 1])
    seen = Counter(design.draw(seed).tobytes() for seed in range(7200))
    assert len(seen) == 6 * 6 * 2
    assert stats.chisquare(list(seen.values())).pvalue > 0.001


def test_sampling_and_assignment_are_independent_under_one_seed():
    pairs = np.repeat(np.arange(20_000), 2).tolist()
    agreed = lottery(pairs, [1, 1], "sample").draw(1)[::2] == lottery(pairs, [1, 1]).draw(1)[::2]
    assert stats.binomtest(int(agreed.sum()), len(agreed)).pvalue > 0.001


def test_a_seed_is_drawn_and_reproduces_the_design():
    data = {"x": np.arange(60.0)}
    first, second = (finestrat.assign(data, match_on="x") for _ in range(2))
    assert first.seed != second.seed
    assert 0 < first.seed < 2**31
    assert str(first.seed) in first.summary()
    again = finestrat.assign(data, match_on="x", seed=float(first.to_dict()["seed"]))
    assert np.array_equal(again.data["fs_arm"], first.data["fs_arm"])
