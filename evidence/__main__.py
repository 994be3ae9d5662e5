"""`python -m evidence [NAME ...]` runs replications, rewrites their data and picture, and fails on a miss."""

import sys

from evidence import bugni_gao, c23, c24, comparisons, picture, real_data
from evidence.repeats import DOCS

REPLICATIONS = {
    "bugni_gao": ("Bugni and Gao", bugni_gao.comparisons),
    "c24": ("Cytrynbaum (2024)", c24.comparisons),
    "c23": ("Cytrynbaum (2023)", c23.comparisons),
}


def main(names: list[str]) -> int:
    if not set(names) <= {*REPLICATIONS, "real_data"}:
        sys.exit(f"The studies are {', '.join(REPLICATIONS)} and real_data.")
    studies, met = {}, []
    for name, (title, run) in REPLICATIONS.items():
        path = DOCS / "data" / f"{name}.csv"
        if name in names or not names:
            print(f"\n## {title}\n", flush=True)
            comparisons.save(found := run(), path)
            met.append(comparisons.report(found))
        studies[title] = comparisons.load(path)
    picture.draw(studies, DOCS / "images" / "replications.png")
    if "real_data" in names or not names:
        print("\n## Designs on real data\n", flush=True)
        real_data.save(designs := real_data.compare_designs(), DOCS / "data" / "real_data.csv")
        met.append(real_data.report(designs))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
