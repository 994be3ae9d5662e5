"""Write the bundled example tables. Every value in them is simulated.

One story runs through them: households are offered a savings account, and some open it.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import finestrat

FOLDER = Path(__file__).resolve().parents[1] / "bridge" / "finestrat_bridge" / "examples"
VILLAGES = 8
BASELINE = ["hhid", "village", "age", "female", "income", "savings_before"]
OBSERVED = [*BASELINE, "offered", "took_up", "savings"]


def households(rng: np.random.Generator, n: int, first_id: int) -> pd.DataFrame:
    village = np.sort(np.arange(n) % VILLAGES) + 1
    wealth = (village - 4.5) / 2.3
    age = rng.integers(20, 70, n)
    income = np.round(np.exp(5 + 0.25 * wealth + 0.35 * rng.normal(size=n)))
    before = np.round(np.maximum(0, 110 + 35 * wealth + 0.1 * (income - 150) + 16 * rng.normal(size=n)), 1)
    untreated = 15 + 0.9 * before + 0.3 * (age - 45) + 0.04 * income + 10 * rng.normal(size=n)
    treated = untreated + 12 + 1.5 * wealth + (14 + 3 * wealth) * rng.normal(size=n)
    reluctance = rng.random(n)
    if_not, if_offered = reluctance < 0.1, reluctance < 0.72 + 0.05 * wealth
    return pd.DataFrame(
        {
            "hhid": first_id + np.arange(n),
            "village": village,
            "age": age,
            "female": rng.integers(0, 2, n),
            "income": income.astype(int),
            "savings_before": before,
            "cost": np.where(village % 4 == 0, 40, 10),
            "took_up_if_not": if_not.astype(int),
            "took_up_if_offered": if_offered.astype(int),
            "savings_if_not": np.round(np.where(if_not, treated, untreated), 1),
            "savings_if_offered": np.round(np.where(if_offered, treated, untreated), 1),
        }
    )


def run_trial(rng: np.random.Generator, people: pd.DataFrame) -> pd.DataFrame:
    """Offer the account to half of each village."""
    offered = people.groupby("village")["hhid"].transform(lambda ids: rng.permutation(len(ids)) % 2)
    seen = {
        name: np.where(offered == 1, people[f"{name}_if_offered"], people[f"{name}_if_not"])
        for name in ("took_up", "savings")
    }
    return people.assign(offered=offered, **seen)


def main() -> None:
    rng = np.random.default_rng(2026)
    pool = households(rng, 1200, 30001)
    tables = {
        "trial": run_trial(rng, households(rng, 960, 10001))[OBSERVED],
        "pilot": run_trial(rng, households(rng, 400, 20001))[[*OBSERVED, "cost"]],
        "baseline": pool[[*BASELINE, "cost"]],
        "endline": pool[["hhid", *(name for name in pool if "_if_" in name)]],
    }
    design = {"match_on": ["savings_before", "income", "age"], "id": "hhid", "seed": 7}
    tables["assigned"] = finestrat.assign(pool[BASELINE][::10], **design).data
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
