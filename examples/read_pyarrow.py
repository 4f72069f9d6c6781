"""For each shot of an index run, the most alike of the others: python read_pyarrow.py RESULTS"""
import sys
from pathlib import Path

import pyarrow.dataset


def main(results: Path) -> None:
    files = pyarrow.dataset.dataset(results / "shots", format="arrow")
    shots = files.to_table(columns=["stream", "start_frame", "vector"]).sort_by(
        [("stream", "ascending"), ("start_frame", "ascending")]
    )
    # Vectors have length 1, so their products are cosines.
    vectors = shots["vector"].combine_chunks().flatten().to_numpy().reshape(shots.num_rows, -1)
    names = [f"{shot['stream']}@{shot['start_frame']}" for shot in shots.drop_columns("vector").to_pylist()]
    for own, (name, vector) in enumerate(zip(names, vectors)):
        cosines = vectors @ vector
        cosines[own] = -1
        print(name, names[cosines.argmax()], f"{cosines.max():.2f}", sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
