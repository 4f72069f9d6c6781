"""The best concept of each shot of an index run, with the shot's times: python read_polars.py RESULTS"""
import sys
from pathlib import Path

import polars

SHOT = ["stream", "epoch", "start_frame"]


def main(results: Path) -> None:
    shots = polars.scan_ipc(results / "shots" / "*.arrow")
    concepts = polars.scan_ipc(results / "concepts" / "*.arrow")
    best = concepts.group_by(SHOT).agg(polars.col("concept").sort_by("score").last())
    rows = shots.join(best, on=SHOT).sort(SHOT).select("stream", "start_time", "end_time", "concept")
    print(rows.collect().write_csv(), end="")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
