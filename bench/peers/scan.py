"""scan.py DIR QUERIES: a NumPy scan of an index's vectors. Prints each query's ten best shots, and the median seconds."""

import json
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa


def main(folder: str, queries_file: str) -> None:
    files = sorted(Path(folder, "shots").glob("*.arrow"))
    table = pa.concat_tables([pa.ipc.open_file(pa.memory_map(str(path))).read_all() for path in files])
    blocks = [chunk.values.to_numpy().reshape(len(chunk), -1) for chunk in table["vector"].chunks]
    seconds, found = [], []
    for query in np.fromfile(queries_file, np.float32).reshape(-1, blocks[0].shape[1]):
        began = time.process_time()
        cosines = np.concatenate([block @ query for block in blocks])
        best = np.argpartition(cosines, -10)[-10:]
        seconds.append(time.process_time() - began)
        found.append([f"{table['stream'][int(row)]}@{table['start_frame'][int(row)]}" for row in best])
    print(json.dumps({"found": found, "seconds": statistics.median(seconds)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
