"""`python -m evidence` runs every study, rewrites the manual's data and picture, and fails on a miss."""

import sys

from evidence import bugni_gao, c23, c24, comparisons, picture, real_data
from evidence.repeats import DOCS

REPLICATIONS = {
    "bugni_gao": ("Bugni and Gao", bugni_gao.comparisons),
    "c24": ("Cytrynbaum (2024)", c24.comparisons),
    "c23": ("Cytrynbaum (2023)", c23.comparisons),
}


def main() -> int:
    studies, met = {}, []
    for name, (title, run) in REPLICATIONS.items():
        print(f"\n## {title}\n", flush=True)
        studies[title] = run()
        met.append(comparisons.report(studies[title]))
        comparisons.save(studies[title], DOCS / "data" / f"{name}.csv")
    picture.draw(studies, DOCS / "images" / "replications.png")
    print("\n## Designs on real data\n", flush=True)
    designs = real_data.compare_designs()
    real_data.save(designs, DOCS / "data" / "real_data.csv")
    return int(not (real_data.report(designs) and all(met)))


if __name__ == "__main__":
    sys.exit(main())
