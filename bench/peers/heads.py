"""The pooling heads' forward passes in NumPy: heads.py HEAD ARRAYS REPEATS

ARRAYS is a JSON file that gives each parameter's file of raw floats and its shape, and the same for the
descriptors. Prints, as JSON, the CPU milliseconds from the descriptors to the code, and the code.
"""
import json
import sys
import time
from typing import Callable

import numpy as np
from scipy.special import digamma, gammaln, polygamma

Array = np.ndarray
Weights = dict[str, Array]
Head = Callable[[Array], Array]
RIDGE, KNEE, FREEDOM, LEAST_RATIO, PAIR_GAIN = 1e-4, 1e-2, 48, 1e-4, 0.02


def moments(x: Array) -> tuple[Array, Array]:
    mean = np.ones(len(x), np.float32) @ x / len(x)
    return mean, x.T @ x / len(x)


def covariance_of(x: Array) -> Array:
    mean, second = moments(x)
    return second - np.outer(mean, mean)


def triangle_of(size: int) -> Head:
    rows, columns = np.triu_indices(size)
    places, scales = rows * size + columns, np.where(rows == columns, 1, 2**0.5).astype(np.float32)
    return lambda matrix: matrix.take(places) * scales


def spectral(matrix: Array, function: Head) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(np.maximum(values, 0) + RIDGE)) @ vectors.T


def average(w: Weights) -> Head:
    return lambda x: np.ones(len(x), np.float32) @ x / len(x) @ w["reduction0"]


def bilinear(w: Weights) -> Head:
    layer = w["reduction0"]
    triangle = triangle_of(layer.shape[1])

    def forward(x: Array) -> Array:
        matrix = layer.T @ (x.T @ x / len(x)) @ layer
        return triangle(matrix / np.sqrt(np.sqrt(matrix * matrix + KNEE**2)))

    return forward


def covariance(w: Weights) -> Head:
    layer = w["reduction0"]
    triangle = triangle_of(layer.shape[1])
    return lambda x: triangle(spectral(layer.T @ covariance_of(x) @ layer, np.sqrt))


def smso(w: Weights) -> Head:
    layer = w["reduction0"]
    population = layer.T @ w["covariance"] @ layer
    directions = w["directions"] / np.sqrt(np.diag(population))[:, None]
    usual = np.einsum("ij,ij->j", population @ directions, directions)

    def forward(x: Array) -> Array:
        ratios = np.einsum("ij,ij->j", layer.T @ covariance_of(x) @ layer @ directions, directions) / usual
        normal = np.sqrt(2 * FREEDOM * (ratios + LEAST_RATIO)) - (2 * FREEDOM - 1) ** 0.5
        return normal * np.exp(w["logScale"]) + w["bias"]

    return forward


def generalized_gaussian(w: Weights) -> Head:
    size = w["reduction0"].shape[1]
    triangle, identity = triangle_of(size), np.eye(size, dtype=np.float32)

    def forward(x: Array) -> Array:
        plain = weighted = x @ w["reduction0"]
        for t in range(3):
            a, b, c, d, e, hidden, last, gain, shift = (
                w[f"block{t}.{name}"] for name in [*"ABCDE", "hidden", "last", "gain", "shift"]
            )
            z = (weighted @ a) * (weighted @ b) + plain @ c
            y = ((z @ d) * (z @ e)) @ (PAIR_GAIN * (hidden @ last))
            weighted = plain * (0.5 + 0.5 * np.tanh((y + gain * y + shift) / 2))
        moment = weighted.T @ weighted / len(x)
        trace = np.trace(moment)
        root, inverse = moment / trace, identity
        for _ in range(5):
            factor = 1.5 * identity - 0.5 * inverse @ root
            root, inverse = root @ factor, factor @ inverse
        return triangle(root * np.sqrt(trace))

    return forward


def likeliest_shape(logs: Array, dims: int, beta: float) -> float:
    least, most = 0.1, 1.0
    for _ in range(12):
        raised = np.exp(beta * logs)
        total, half = raised.sum(), dims / (2 * beta)
        mean = raised @ logs / total
        bracket = digamma(half) + np.log(2 * beta * total / (dims * len(logs)))
        value = dims / 2 * mean - half * bracket - 1
        spread = raised @ logs**2 / total - mean**2
        slope = dims / 2 * spread + half * ((bracket - 1 + half * polygamma(1, half)) / beta - mean)
        least, most = (beta, most) if value < 0 else (least, beta)
        wanted = beta - value / slope
        if abs(wanted - beta) < 1e-4 or most - least <= 1e-4:
            break
        beta = float(wanted) if least < wanted < most else (least + most) / 2
    return beta


def robust_covariance(w: Weights) -> Head:
    dims = len(w["covariance"])
    triangle = triangle_of(dims)

    def forward(x: Array) -> Array:
        sigma, beta = x.T @ x, 1.0
        sigma *= dims / np.trace(sigma)
        for _ in range(6):
            distances = np.einsum("ij,ij->i", x @ spectral(sigma, np.reciprocal), x)
            logs = np.log(np.maximum(distances, 1e-12, dtype=np.float64))
            beta = likeliest_shape(logs, dims, beta)
            before, sigma = sigma, (x * np.exp((beta - 1) * logs).astype(np.float32)[:, None]).T @ x
            sigma *= dims / np.trace(sigma)
            if ((sigma - before) ** 2).sum() < dims * 1e-6:
                break
        log_delta = np.log(2 * beta * np.exp(beta * logs).sum() / (dims * len(x))) / beta
        scale = np.exp(log_delta + gammaln((dims + 2) / (2 * beta)) - gammaln(dims / (2 * beta))) / dims
        return triangle(spectral(sigma * np.float32(scale), np.sqrt))

    return forward


def compact_bilinear(w: Weights) -> Head:
    def forward(x: Array) -> Array:
        mean, second = moments(x)
        centred, total = second - np.outer(mean, mean), 0
        for r in range(2):
            u, v, u_bias, v_bias = (w[f"second.{name}{r}"] for name in ["u", "v", "uBias", "vBias"])
            total = total + u.T @ centred @ v + np.outer(mean @ u + u_bias, mean @ v + v_bias)
        return total.ravel() @ w["second.p"] + w["second.pBias"]

    return forward


def hadamard_bilinear(w: Weights) -> Head:
    return lambda x: np.einsum("ij,ij->j", x.T @ x / len(x) @ w["v0"], w["u0"])


HEADS = [average, bilinear, covariance, smso, generalized_gaussian, robust_covariance, compact_bilinear, hadamard_bilinear]


def main(name: str, listing: str, repeats: int) -> None:
    with open(listing) as file:
        arrays = {
            key.removeprefix("head.").removeprefix("weights."): np.fromfile(path, np.float32).reshape(shape)
            for key, (path, shape) in json.load(file).items()
        }
    head = {own.__name__.replace("_", "-"): own for own in HEADS}[name](arrays)
    basis = arrays["pca.basis"].T.copy()

    def encode() -> Array:
        projected = arrays["descriptors"] @ basis
        projected += arrays["pca.bias"]
        code = head(projected).ravel() - arrays["centre"].ravel()
        return code / np.linalg.norm(code)

    times = []
    for _ in range(5):
        began = time.process_time()
        for _ in range(repeats):
            code = encode()
        times.append(1000 * (time.process_time() - began) / repeats)
    print(json.dumps({"milliseconds": min(times), "code": code.tolist()}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
