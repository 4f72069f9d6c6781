"""compare_exports.py RESULTS: prints each table's rows, and fails unless its exports hold what its Arrow files do."""
import base64
import csv
import json
import sys
from datetime import datetime
from pathlib import Path

import duckdb
import polars
import pyarrow
import pyarrow.dataset
import pyarrow.parquet


def value_of(text: str, kind: pyarrow.DataType) -> object:
    if pyarrow.types.is_string(kind):
        return text.removeprefix("'") if text[1:2] in "=+-@" else text
    if text == "":
        return None
    if pyarrow.types.is_binary(kind):
        return base64.b64decode(text)
    if pyarrow.types.is_timestamp(kind):
        return datetime.fromisoformat(text.replace("Z", "+00:00"))
    return json.loads(text)


def compare(results: Path, name: str) -> int:
    stored = pyarrow.dataset.dataset(results / name, format="arrow").to_table()
    parquet, text = (str(results / "export" / f"{name}.{extension}") for extension in ["parquet", "csv"])
    exported = pyarrow.parquet.read_table(parquet)
    with open(text, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert exported.schema.metadata[b"framesift.table"].decode() == name
    for field in exported.schema:
        if field.name not in stored.column_names:
            assert exported[field.name].null_count == stored.num_rows, field
            continue
        wanted = stored[field.name].to_pylist()
        if field.type.num_fields == 0:
            assert field.type == stored[field.name].type, field
        # By their text, so that NaN equals NaN.
        assert repr(exported[field.name].to_pylist()) == repr(wanted), field
        parsed = pyarrow.array([value_of(row[field.name], field.type) for row in rows], field.type).to_pylist()
        assert repr(parsed) == repr([own if own is not None or field.type != "string" else "" for own in wanted]), field
    assert set(stored.column_names) <= set(exported.column_names)
    counts = [
        polars.read_ipc(results / name / "*.arrow").height,
        polars.read_parquet(parquet).height,
        polars.read_csv(text).height,
        *(len(duckdb.sql(f"select hash(r) from '{path}' r").fetchall()) for path in [parquet, text]),
    ]
    assert set(counts) == {stored.num_rows}, counts
    return stored.num_rows


if __name__ == "__main__":
    csv.field_size_limit(2**30)
    folder = Path(sys.argv[1])
    print(json.dumps({path.stem: compare(folder, path.stem) for path in (folder / "export").glob("*.parquet")}))
