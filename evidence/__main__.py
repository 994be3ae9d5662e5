"""`python -m evidence` runs every replication, ours beside the published figures, and fails on a miss."""

import sys

from evidence import bugni_gao, c23, c24, real_data
from evidence.comparisons import report

STUDIES = {
    "Bugni and Gao, Tables 2-5": lambda: report(bugni_gao.comparisons()),
    "Cytrynbaum (2024), Tables 1 and 2": lambda: report(c24.comparisons()),
    "Cytrynbaum (2023), Table 2": c23.run,
    "The comparisons of Bai (2022) and Cytrynbaum (2026), on other data": real_data.run,
}

if __name__ == "__main__":
    missed = []
    for title, run in STUDIES.items():
        print(f"\n## {title}\n", flush=True)
        if not run():
            missed.append(title)
    sys.exit(f"Missed: {'; '.join(missed)}." if missed else 0)
