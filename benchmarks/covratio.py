"""COVRATIO: speed beside literal row deletion, the paper's Table 1 and power curves, and level."""

import harness  # isort: skip

import numpy as np
from scipy.special import i0e, i1e

import seavet
from seavet.methods.circular import covratio, cutoff, fit_offset

LEVELS = (0.90, 0.95, 0.99)
TABLE_1 = {
    20: (0.568, 0.690, 1.024),
    30: (0.368, 0.432, 0.589),
    50: (0.223, 0.260, 0.346),
    100: (0.119, 0.136, 0.171),
    200: (0.064, 0.072, 0.090),
}
KAPPAS = (10, 15, 30, 50, 70, 100)


def main() -> None:
    random = np.random.default_rng(2010)
    speed(random)
    table_1(random)
    power(random)
    level(random)


def differences(random, count, kappa, ratio=1.0):
    """The true directions cancel in y − x, so only the errors are drawn."""
    return random.vonmises(0, kappa * ratio, count) - random.vonmises(0, kappa, count)


def paper_determinant(x, y):
    """Eqs. 2 to 4 at λ = 1, iterated, with Fisher's inverse of A."""
    true = x.copy()
    for _ in range(8):
        alpha = np.arctan2(np.sin(y - true).sum(), np.cos(y - true).sum())
        eta, tau = x - true, y - alpha - true
        true = true + (np.sin(eta) + np.sin(tau)) / (np.cos(eta) + np.cos(tau))
    w = (np.cos(x - true) + np.cos(y - alpha - true)).mean() / 2
    kappa = 1 / (w**3 - 4 * w**2 + 3 * w)
    a = i1e(kappa) / i0e(kappa)
    return 1 / (len(x) * kappa * a * (1 - a**2 - a / kappa))


def speed(random) -> None:
    x = random.uniform(0, 2 * np.pi, 300_000)
    y = (x + 0.1 + differences(random, len(x), 30)) % (2 * np.pi)
    few_x, few_y = x[:1000], y[:1000]

    def literal():
        deleted = [paper_determinant(np.delete(few_x, i), np.delete(few_y, i)) for i in range(1000)]
        return np.abs(np.array(deleted) / paper_determinant(few_x, few_y) - 1)

    def ours():
        return covratio(few_y - few_x, fit_offset(few_y - few_x))

    np.testing.assert_allclose(ours(), literal(), atol=1e-6)
    peer = harness.seconds(literal, runs=1, warm=False)
    harness.report("COVRATIO, 1,000 pairs", harness.seconds(ours), "row deletion", peer, 100)
    y[::5000] += 2
    pairs = seavet.Observations.build(
        {"value": y % (2 * np.pi), "reference": x}, variable="y", unit="rad"
    )
    for ratio in (1, 3):
        whole = harness.seconds(lambda ratio=ratio: seavet.detect(pairs, "covratio", ratio=ratio))
        verdict = "met" if whole < 1 else "MISSED"
        print(f"300,000 pairs, λ = {ratio}, the whole detector: {whole:.3f} s (1 s, {verdict})")
    detection = seavet.detect(pairs, "covratio")
    moved = detection.parameters.changed({"level": 0.99})
    print(f"Another level: {harness.seconds(lambda: detection.with_parameters(moved)):.3f} s")


def table_1(random, runs=1000) -> None:
    print("\nTable 1 at 90%, 95% and 99%, each the mean over the paper's six κ")
    print("| n | published | simulated | cut-off law |")
    for count, published in TABLE_1.items():
        simulated, law = [], []
        for kappa in KAPPAS:
            samples = [differences(random, count, kappa) for _ in range(runs)]
            fits = [fit_offset(sample) for sample in samples]
            largest = [covratio(*pair).max() for pair in zip(samples, fits, strict=True)]
            simulated.append(np.quantile(largest, LEVELS))
            typical = sorted(fits, key=lambda fit: fit.kappa)[runs // 2]
            law.append([cutoff(typical, each) for each in LEVELS])
        cells = (published, np.mean(simulated, axis=0), np.mean(law, axis=0))
        text = " | ".join(", ".join(f"{value:.3f}" for value in cell) for cell in cells)
        print(f"| {count} | {text} |", flush=True)


def power(random, runs=300) -> None:
    shifts = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1.0)
    print(f"\nPower at 95%: the share of rows turned by ζπ that are flagged, for ζ = {shifts}")
    for count, kappa in ((50, 10), (50, 15), (50, 30), (50, 100), (20, 15), (100, 15), (200, 15)):
        shares = []
        for shift in shifts:
            found = 0
            for _ in range(runs):
                sample = differences(random, count, kappa)
                sample[0] += shift * np.pi
                fit = fit_offset(sample)
                found += covratio(sample, fit)[0] > cutoff(fit, 0.95)
            shares.append(f"{found / runs:.2f}")
        print(f"| {count} | {kappa} | {' | '.join(shares)} |", flush=True)


def level(random) -> None:
    print("\nThe share of clean samples with any flag, at 90% and 95%")
    print("| n | κ | λ | samples | 90% | 95% |")
    cases = [(10, 15, 1, 2000), (20, 3, 1, 2000), (129, 10, 1, 2000), (129, 10, 4, 2000)]
    cases += [(2000, 30, 0.25, 2000), (2000, 5, 1, 2000), (100_000, 10, 1, 400)]
    for count, kappa, ratio, runs in cases:
        alarms = np.zeros(2)
        for _ in range(runs):
            sample = differences(random, count, kappa, ratio)
            fit = fit_offset(sample, ratio)
            alarms += covratio(sample, fit).max() > np.array([cutoff(fit, 0.9), cutoff(fit, 0.95)])
        shares = " | ".join(f"{share:.3f}" for share in alarms / runs)
        print(f"| {count:,} | {kappa} | {ratio} | {runs:,} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
