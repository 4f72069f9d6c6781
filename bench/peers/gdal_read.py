"""What GDAL reads in a raster: gdal_read.py RASTER OUT.

Writes its samples to OUT as float64, with each pixel's bands side by side, and prints as JSON some pixel
positions with their longitude and latitude.
"""
import json
import sys
import warnings

import numpy as np
import rasterio
from rasterio.transform import GCPTransformer
from rasterio.warp import transform


def places(raster: rasterio.DatasetReader) -> list[tuple[float, ...]]:
    xs, ys = (list(np.linspace(0, 1, 7)[order] * side) for order, side in (([0, 3, 6, 1, 5], raster.width), ([0, 3, 6, 5, 2], raster.height)))
    points, crs = raster.gcps
    if points:
        east, north = GCPTransformer(points, tps=True).xy(ys, xs, offset="ul")
    elif raster.crs:
        crs = raster.crs
        east, north = zip(*(raster.transform * pixel for pixel in zip(xs, ys)))
    else:
        return []
    return list(zip(xs, ys, *transform(crs, "EPSG:4326", east, north)))


def main(path: str, out: str) -> None:
    warnings.simplefilter("ignore")
    with rasterio.open(path) as raster:
        values = np.ascontiguousarray(raster.read().transpose(1, 2, 0))
        values.astype(np.complex128 if np.iscomplexobj(values) else np.float64).tofile(out)
        print(json.dumps(places(raster)))


if __name__ == "__main__":
    main(*sys.argv[1:])
