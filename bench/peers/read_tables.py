"""Reads our output with other languages' readers: read_tables.py FOLDER PATTERN

FOLDER has a subfolder a table. PATTERN is *.arrow for files or *.arrows for Kafka messages.
Prints, for each table, the rows that pyarrow and DuckDB count.
"""
import json
import sys
from pathlib import Path

import duckdb
import pyarrow
import pyarrow.ipc


def count(folder: Path, pattern: str) -> list[int]:
    reader = pyarrow.ipc.open_stream if pattern.endswith(".arrows") else pyarrow.ipc.open_file
    rows = pyarrow.concat_tables(reader(path).read_all() for path in sorted(folder.glob(pattern)))
    rows.validate(full=True)
    assert rows.schema.metadata[b"framesift.table"].decode() == folder.name
    # Hashing each row makes DuckDB read every column.
    hashes = duckdb.sql("select hash(r) from rows r").fetchall()
    return [rows.num_rows, len(set(hashes))]


if __name__ == "__main__":
    print(json.dumps({table.name: count(table, sys.argv[2]) for table in sorted(Path(sys.argv[1]).iterdir()) if table.is_dir()}))
