"""Do the credible regions hold the truth as often as they claim? Wada et al. 2016, §4.1 and §4.3.

All samples are simulated. An argument sets the samples a case (1,000).
"""

import harness  # noqa: F401  isort: skip

import sys

import numpy as np

from seavet.core.errors import InputError
from seavet.methods.extremes.distributions import Theta, level_exceeded
from seavet.methods.extremes.posterior import fit_posterior
from seavet.methods.extremes.sample import Sample

PROBABILITIES = np.arange(1, 100) / 100
KOLMOGOROV_95 = 1.3581
NODES = {"gp": 64, "gev": 40}


def coverage(
    model: str, truth: Theta, size: int, step: float, delta: float, samples: int
) -> np.ndarray:
    """The share of samples, rounded to `step`, whose region of each probability holds the truth."""
    random = np.random.default_rng([size, round(10 * float(truth.shape)) + 10, model == "gp"])
    reached = []
    for _ in range(samples):
        exact = level_exceeded(model, random.random(size), truth)
        values = truth.location + np.round((exact - truth.location) / step) * step
        sample = Sample(model, values - delta, values + delta, float(truth.location))
        try:
            reached.append(fit_posterior(sample, NODES[model]).probability_reaching(truth))
        except InputError:  # so large a δ that nothing can be fitted counts as a miss
            reached.append(1.0)
    return (np.array(reached)[:, None] < PROBABILITIES).mean(axis=0)


def row(label: str, covered: np.ndarray, samples: int) -> None:
    ratio = np.abs(covered - PROBABILITIES).max() * np.sqrt(samples) / KOLMOGOROV_95
    print(f"| {label} | {covered[49]:.3f} | {covered[89]:.3f} | {covered[94]:.3f} | {ratio:.2f} |")
    sys.stdout.flush()


def main(samples: int = 1000) -> None:
    print("| model | N | ξ | 50% | 90% | 95% | D/Q |\n|---|---|---|---|---|---|---|")
    for model, location in (("gp", 0.0), ("gev", 1.0)):
        for size in (10, 20, 50):
            for shape in (-0.5, 0.0, 0.5):
                covered = coverage(model, Theta(shape, 4.0, location), size, 0.01, 0.005, samples)
                row(f"{model} | {size} | {shape:g}", covered, samples)
    recover_precision(samples)


def recover_precision(samples: int) -> None:
    """The paper's rounding to whole numbers, then one as coarse as the scale."""
    print("\n| true δ | assumed δ | 50% | 90% | 95% | D/Q |\n|---|---|---|---|---|---|")
    for step, deltas in ((1.0, (0.005, 0.25, 0.5, 1, 2, 3, 4)), (4.0, (0.005, 0.5, 1, 2, 3, 4))):
        for delta in deltas:
            covered = coverage("gp", Theta(0.0, 4.0, 1.0), 20, step, delta, samples)
            row(f"{step / 2:g} | {delta:g}", covered, samples)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
