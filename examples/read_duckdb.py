"""Seconds of footage for each concept, from the Parquet of "framesift export RESULTS": python read_duckdb.py RESULTS"""
import sys
from pathlib import Path

import duckdb

QUERY = """
    with best as (
        select stream, epoch, start_frame, arg_max(concept, score) as concept
        from read_parquet($concepts) group by all
    )
    select concept, sum(end_time - start_time) as seconds
    from read_parquet($shots) join best using (stream, epoch, start_frame)
    group by concept order by seconds desc, concept
"""


def main(results: Path) -> None:
    files = {table: str(results / "export" / f"{table}.parquet") for table in ["shots", "concepts"]}
    for concept, seconds in duckdb.execute(QUERY, files).fetchall():
        print(concept, f"{seconds:.2f}", sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
