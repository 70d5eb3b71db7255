"""The inner loop of the search for outliers [Hu2002, §3.2.2, steps 2 to 4]."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from seavet.core.arrays import Floats, Integers, Mask, run_lengths
from seavet.methods.series.fitting import Fit, Pulse
from seavet.methods.series.kalman import AO, DECAY, IO, LS, NONE, TC, Smoothed, StateSpace
from seavet.methods.series.model import Model, ratio
from seavet.methods.series.robust import gross_errors

MAX_SWEEPS = 60
RUNAWAY = 0.25  # standard deviations of the record
STILL = 6  # equal values in a row, which are a calm or a stuck sensor and say nothing of σ


@dataclass(frozen=True, eq=False)
class Outliers:
    """Every array has one entry for each step of the series."""

    fit: Fit  # estimated jointly with the outliers
    critical: float
    scale: float  # the robust σ behind the statistics
    kinds: Integers  # an index into TYPES, or NONE
    impact: Floats  # ω̂ at an outlier, else NaN
    statistic: Floats  # λ of the outlier, or of the likeliest type where there is none
    effect: Floats  # the sum of all the outliers' effects
    expected: Floats  # the value where there is one, else its conditional mean
    deviation: Floats  # the standard deviation of `expected` in a gap
    residuals: Floats  # NaN at gaps and outliers
    settled: bool  # whether the search ended by itself
    passes: tuple[Integers, ...] = ()  # the outliers of each type after each fit (Table 4.1)

    @property
    def ran_away(self) -> bool:
        """Whether innovational effects have piled up, and move most of the record.

        Fronts are sudden and their recoveries slow, so only one side is found. Each one taken out
        makes the model more persistent, which in turn makes the effects last longer.
        """
        real = ~np.isnan(self.statistic)
        carried = self.fit.model.respond(np.where(self.kinds == IO, self.impact, 0.0))
        return bool(np.median(np.abs(carried[real])) > RUNAWAY * self.expected[real].std())


class Search:
    """The inner loop, under one model. A sweep takes or drops many outliers at once."""

    def __init__(
        self,
        values: Floats,
        real: Mask,
        model: Model,
        critical: float,
        types: tuple[int, ...],
        pulse: Pulse,
    ) -> None:
        self.values, self.real, self.critical, self.pulse = values, real, critical, pulse
        self.types, self.model, self.space = sorted(types), model, StateSpace(model, types)
        self.candidates = real.copy()
        # A shift can only be judged against a level that is itself unknown.
        self.anchor = int(np.argmax(real)) if LS in types and not model.orders.lost else None
        if self.anchor is not None:
            ordinary = real & ~gross_errors(values)
            self.anchor = int(np.argmax(ordinary))
            self.candidates[self.anchor] = False
        self.lively = real.copy()
        self.lively[real] = run_lengths(values[real]) < STILL
        # In a series that the model predicts perfectly, rounding errors must not be outliers.
        steps = np.abs(np.diff(values[real]))
        self.smallest = 0.01 * float(np.median(steps[steps > 0])) if steps.any() else 1.0
        self.finished, self._held_scale = False, 0.0
        self._last: tuple[Integers, tuple[Smoothed, float, Integers, Floats]] | None = None

    def scan(self, shocks: Integers) -> tuple[Smoothed, float, Integers, Floats]:
        """The smoother's output, σ, and each step's likeliest type with its statistic."""
        if self._last is not None and np.array_equal(self._last[0], shocks):
            return self._last[1]
        self.pulse()
        anchored = shocks.copy()
        if self.anchor is not None:
            anchored[self.anchor] = LS
        smoothed = self.space.smooth(self.values, anchored)
        scale = self._held_scale or max(self._scale(smoothed, shocks), self.smallest)
        kinds, statistic = np.full(len(shocks), self.types[0]), np.zeros(len(shocks))
        for kind in self.types:
            own = smoothed.estimates[kind] * np.sqrt(smoothed.precisions[kind]) / scale
            better = np.abs(own) > np.abs(statistic) * (1 + 1e-6)  # a tie goes to the simpler
            better &= self.candidates
            kinds[better], statistic[better] = kind, own[better]
        self._last = shocks.copy(), (smoothed, scale, kinds, statistic)
        return self._last[1]

    def _scale(self, smoothed: Smoothed, shocks: Integers) -> float:
        """Outliers still count as large residuals, or each one found would lower σ for the next."""
        # The thesis's ê = π(B)z, with every effect removed, is the estimate of an IO.
        residuals = smoothed.estimates[IO] * np.sqrt(smoothed.precisions[IO])
        known = residuals[self.lively & ~np.isnan(smoothed.residuals)]
        if len(known) < 10:
            return self.model.sigma
        levels = np.count_nonzero(shocks == LS) + (self.anchor is not None)
        known = np.r_[known, np.zeros(levels)]  # a fitted level leaves no residual (step 3)
        distances = np.abs(known - np.median(known))
        taken = np.count_nonzero(self.real & (shocks != NONE) & (shocks != LS))
        scale = 1.483 * float(np.quantile(distances, min(0.5 + 0.5 * taken / len(known), 0.75)))
        # Calms or a coarse sensor can make most residuals equal, and the MAD meaningless.
        return scale if scale > 0.2 * self.model.sigma else self.model.sigma

    def settle(self, shocks: Integers) -> Integers:
        shocks = shocks.copy()
        drops = np.zeros(len(shocks), dtype=np.int64)
        if self._held_scale:
            self._last = None
        self.finished, self._held_scale = False, 0.0
        for sweep in range(2 * MAX_SWEEPS):
            _, scale, kinds, statistic = self.scan(shocks)
            size, taken = np.abs(statistic), self.real & (shocks != NONE)
            weak = taken & (size <= self.critical)
            dropped = self._peaks(np.where(weak, self.critical + 1 - size, 0.0))
            # What has been dropped twice stays out, so that the loop cannot cycle.
            strong = ~taken & (size > self.critical) & (drops < 2) & (sweep < MAX_SWEEPS)
            if not weak.any() and not strong.any():
                self.finished = sweep < MAX_SWEEPS
                break
            if (strong & (drops > 0)).any():  # a borderline outlier moves σ to and fro
                self._held_scale = scale
            added = self._strongest(np.where(strong, size, 0.0), kinds)
            shocks[added], shocks[dropped] = kinds[added], NONE
            drops += dropped
        return shocks

    def with_room_for_shifts(self, shocks: Integers) -> Integers:
        """`shocks`, and a free level after the largest IOs and TCs.

        A missed shift makes the model so persistent that the shift passes for an innovation.
        """
        size = np.where(np.isin(shocks, (IO, TC)), np.abs(self.scan(shocks)[3]), 0.0)[:-1]
        after = np.argsort(-size)[: min(np.count_nonzero(size), 10)] + 1
        widened = shocks.copy()
        widened[after[shocks[after] == NONE]] = LS
        return widened

    def _strongest(self, size: Floats, kinds: Integers) -> Mask:
        """The candidates that cannot be mere echoes of a stronger one."""
        chosen = self._peaks(size) & (size >= size.max() / 4)
        shifts = np.where(kinds == LS, size, 0.0)
        if shifts.any():  # a shift echoes far
            widest = maximum_filter1d(shifts, 2 * max(len(size) // 50, 25) + 1)
            chosen &= (size >= widest) & (size >= 0.8 * shifts.max())
        return chosen

    def _peaks(self, size: Floats) -> Mask:
        if not size.any():
            return size > 0
        orders = self.model.orders
        near = orders.p + orders.d + 2 * orders.q + 1 + 5 * (TC in self.types)
        size = size * (1 - 1e-13 * np.arange(len(size)))  # the earlier of two equals wins
        local = maximum_filter1d(size, 2 * near + 1)
        rival = local.copy()
        for cycle in range(1, orders.P + orders.D + 2 * orders.Q + 1):
            lag = cycle * orders.s
            rival[lag:] = np.maximum(rival[lag:], local[:-lag])
            rival[:-lag] = np.maximum(rival[:-lag], local[lag:])
        return (size > 0) & (size >= rival)

    def describe(self, shocks: Integers, fit: Fit, settled: bool) -> Outliers:
        smoothed, scale, _, statistic = self.scan(shocks)
        kinds = np.where(self.real, shocks, NONE)
        impact, effect = np.full(len(kinds), np.nan), np.zeros(len(kinds))
        for kind in self.types:
            sizes = np.where(kinds == kind, smoothed.estimates[kind], 0.0)
            impact[kinds == kind] = sizes[kinds == kind]
            if kind == IO:
                effect += self.model.respond(sizes)
            else:
                decay = {AO: 0.0, LS: 1.0, TC: DECAY}[kind]
                effect += ratio(sizes, np.ones(1), np.array([1.0, -decay]))
        deviation = scale / np.sqrt(np.maximum(smoothed.precisions[AO], 1e-12))
        return Outliers(
            fit,
            self.critical,
            scale,
            kinds,
            impact,
            np.where(self.real, statistic, np.nan),
            effect,
            smoothed.expected,
            np.where(np.isnan(self.values), deviation, 0.0),
            np.where(self.real, smoothed.residuals, np.nan),
            settled,
        )
