"""Missed and false seams on the seeded corpus of tests/parts.py.

usage: python benchmarks/finding.py [FIRST_SEED [SEEDS]]
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

import parts


def main(first: int = 100, count: int = 12) -> None:
    for title, names in (("welded", parts.WELDED), ("unwelded", parts.UNWELDED)):
        total: Counter[str] = Counter()
        for name in names:
            outcomes = Counter(parts.outcome(name, seed) for seed in range(first, first + count))
            print(f"  {name:28} {dict(outcomes)}", flush=True)
            total += outcomes
        print(f"{total.total()} {title}: {dict(total)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
