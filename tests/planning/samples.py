"""Simulated pilots and pools, and Bugni and Gao's designs as tables with exactly their moments."""

import numpy as np

STEP = np.arange(5) / 4
ROLES = {"outcome": "y", "assignment": "a"}
BG_ROLES = {**ROLES, "treatment": "d", "strata": "s"}


def bg_cells(design):
    """For each stratum and half of it: the moments of compliers by arm, always- and never-takers."""
    control = STEP if design == 3 else np.zeros(5)
    treated = np.array([-1, -0.75, 1.5, 3.75, 4]) if design == 3 else np.ones(5)
    for s in range(5):
        for half, shift in enumerate((-0.5, 0.5)):
            means = np.array([control[s], treated[s], 2 + STEP[s], -1 + STEP[s]]) + shift
            yield s, half, means, np.array([0.5, 3, 1, 1]) - 0.25


def bg_population(design=1):
    """Each type sits one SD either side of its mean. `half` splits design 1's strata into design 2's."""
    rows = []
    for s, half, means, variances in bg_cells(design):
        for a in (0, 1):
            for kind, count, d in ((a, 14, a), (2, 3, 1), (3, 3, 0)):
                for sign in (-1, 1):
                    rows += [(s, half, a, d, means[kind] + sign * variances[kind] ** 0.5)] * count
    return dict(zip(("s", "half", "a", "d", "y"), np.array(rows).T, strict=True))


def pool(n, seed=0):
    rng = np.random.default_rng(seed)
    x, z = rng.uniform(-1, 1, (2, n))
    return {"x": x, "z": z, "s": rng.integers(4, size=n), "cost": np.where(z > 0, 4.0, 1.0)}


def pilot(n, seed=1, control_sd=lambda t: 1, treated_sd=lambda t: 1, slope=2):
    table = pool(n, seed)
    a, noise = np.arange(n) % 2, np.random.default_rng([seed, 1]).standard_normal(n)
    y = slope * table["x"] * (1 + a) + a + np.where(a, treated_sd(table), control_sd(table)) * noise
    return table | {"a": a, "y": y}


def villages(count, sizes=(4, 40), seed=0):
    """People in villages, with an ICC of 0.2. Wealth explains half the variance between; x, 1/4 within."""
    rng = np.random.default_rng(seed)
    village = np.repeat(np.arange(count), rng.integers(sizes[0], sizes[1] + 1, count))
    (wealth, luck), (x, noise) = (
        rng.standard_normal((2, count))[:, village],
        rng.standard_normal((2, len(village))),
    )
    y = 0.1**0.5 * (wealth + luck) + 0.2**0.5 * x + 0.6**0.5 * noise
    return {"village": village, "wealth": wealth, "x": x, "y": y, "coin": np.arange(len(y)) % 2}


def row(result, design, column):
    return result.designs[column][list(result.designs["design"]).index(design)]


def codes(result):
    return [note.code for note in result.warnings]
