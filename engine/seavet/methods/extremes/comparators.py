"""The methods that the paper compares with its own ([Wada2016], §4.2 and §5.1)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtri

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note, warning
from seavet.core.progress import Progress, silent
from seavet.methods.extremes.analysis import Analysis
from seavet.methods.extremes.classical import ClassicalFit, fit_goda, fit_gumbel, fit_weibull
from seavet.methods.extremes.distributions import Theta, level_exceeded
from seavet.methods.extremes.maximum_likelihood import maximise_likelihood
from seavet.methods.extremes.metropolis import metropolis_hastings
from seavet.methods.extremes.regions import PROBABILITIES, Region, checked, regions_of_draws
from seavet.methods.extremes.summaries import (
    Component,
    central,
    exceedance_chance,
    return_value,
    weighted_quantiles,
)

COMPARATORS = {
    "delta": "Maximum likelihood, delta method",
    "profile": "Maximum likelihood, profile",
    "bootstrap": "Maximum likelihood, bootstrap",
    "metropolis": "Metropolis–Hastings",
    "goda": "Goda's Weibull method",
    "gumbel": "Gumbel, least squares",
    "weibull": "Weibull, maximum likelihood",
}
_DRAWS = {"bootstrap": 500, "metropolis": 100_000, "goda": 1000, "gumbel": 1000, "weibull": 1000}
CLASSICAL = ("gumbel", "weibull", "goda")


@dataclass(frozen=True)
class Estimate:
    """A return value with its interval. A profile interval may be infinite."""

    period: float
    value: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `CLASSICAL` fits have no ξ or σ, and so no regions.

    `level` gives the value that one peak exceeds with a chance, where the method has one curve.
    """

    method: str
    parameters: dict[str, float]
    return_values: tuple[Estimate, ...]
    regions: tuple[Region, ...]
    notes: tuple[Note, ...]
    level: Callable[[float], float] | None = None

    @property
    def label(self) -> str:
        return COMPARATORS[self.method]


@dataclass(frozen=True, eq=False)
class _Job:
    analysis: Analysis
    chances: dict[float, float]
    probabilities: list[float]
    draws: int
    random: np.random.Generator
    progress: Progress

    @property
    def values(self) -> Floats:
        """Only the group likelihood can use a storm that has no value."""
        return self.analysis.peak_values[self.analysis.peaks >= 0]

    @property
    def notes(self) -> tuple[Note, ...]:
        unseen = len(self.analysis.peaks) - len(self.values)
        return (
            (
                Note(
                    "unseen_storms",
                    f"{unseen} unseen storms count in the rate, but not in the fit.",
                ),
            )
            if unseen
            else ()
        )


def compare(
    analysis: Analysis,
    method: str,
    periods: Iterable[float] = (50.0,),
    probabilities: Iterable[float] = PROBABILITIES,
    *,
    draws: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Comparison:
    """One of `COMPARATORS`, on the peaks and rate of an analysis. The same seed gives the same."""
    if method not in COMPARATORS:
        raise InputError(f"There is no comparator '{method}'. {suggest(method, COMPARATORS)}")
    if draws is not None and draws < 20:
        raise InputError(f"draws is {draws}, but must be at least 20.")
    chances = {float(period): exceedance_chance(period, analysis.rate) for period in periods}
    draws = draws or _DRAWS.get(method, 0)
    job = _Job(
        analysis, chances, checked(probabilities), draws, np.random.default_rng(seed), progress
    )
    if method == "metropolis":
        return _metropolis(job)
    if len(np.unique(job.values)) < 3:
        raise InputError(f"The {method} comparator needs at least 3 different measured peaks.")
    if method in CLASSICAL:
        return _classical(job, method)
    return _bootstrap(job) if method == "bootstrap" else _asymptotic(job, method)


def _asymptotic(job: _Job, method: str) -> Comparison:
    settings = job.analysis.settings
    fit = maximise_likelihood(settings.model, job.values, job.analysis.threshold or 0.0)
    if method == "delta":
        interval, regions = fit.delta_interval, fit.delta_regions(job.probabilities)
    else:
        interval = fit.profile_interval
        regions = fit.profile_regions(job.probabilities, _likely_ranges(job.analysis))
    estimates = tuple(
        Estimate(period, fit.level(chance), *interval(chance, settings.credibility))
        for period, chance in job.chances.items()
    )
    doubt = (
        (warning("interval_invalid", "Below ξ = −0.5 the theory of this interval fails."),)
        if fit.point[0] < -0.5
        else ()
    )
    return Comparison(method, fit.theta._asdict(), estimates, regions, job.notes + doubt, fit.level)


def _likely_ranges(analysis: Analysis) -> Floats:
    """Of ξ, log σ and μ: wide enough for the likelihood, even where a prior narrows the fit."""
    theta, mass = analysis.posterior.cells
    coordinates = (theta.shape, np.log(theta.scale), theta.location)
    tails = np.array([5e-4, 1 - 5e-4])
    ranges = np.array([weighted_quantiles(np.asarray(each), mass, tails) for each in coordinates])
    least = 5 / np.sqrt(len(analysis.peaks))
    middles = ranges[:2].mean(axis=1)
    ranges[:2, 0] = np.minimum(ranges[:2, 0], middles - least)
    ranges[:2, 1] = np.maximum(ranges[:2, 1], middles + least)
    ranges[0, 0] = max(ranges[0, 0], -1.02)
    return ranges


def _bootstrap(job: _Job) -> Comparison:
    settings, values, threshold = job.analysis.settings, job.values, job.analysis.threshold or 0.0
    fits = []
    for done in range(job.draws):
        if done % 25 == 0:
            job.progress(done / job.draws, "Refitting resamples")
        resample = job.random.choice(values, len(values))
        fits.append(maximise_likelihood(settings.model, resample, threshold, tolerance=1e-2))
    draws = Theta(*np.array([fit.theta for fit in fits]).T)
    whole = maximise_likelihood(settings.model, values, threshold)
    ends = central(settings.credibility)[1:]
    estimates = tuple(
        Estimate(
            period,
            whole.level(chance),
            *np.quantile(level_exceeded(settings.model, chance, draws), ends).tolist(),
        )
        for period, chance in job.chances.items()
    )
    stopped = sum(fit.at_bound for fit in fits)
    note = Note(
        "resamples_stopped",
        f"{stopped} of {job.draws} resamples have no maximum, and stop at ξ = −1.",
    )
    regions = regions_of_draws(draws, job.probabilities)
    return Comparison("bootstrap", whole.theta._asdict(), estimates, regions, (*job.notes, note))


def _metropolis(job: _Job) -> Comparison:
    analysis, settings = job.analysis, job.analysis.settings
    draws, accepted = metropolis_hastings(analysis.posterior, job.draws, job.random, job.progress)
    count = np.size(draws.shape)
    chain = Component(draws, np.full(count, 1 / count), analysis.rate)
    found = (return_value(settings.model, [chain], t, settings.credibility) for t in job.chances)
    return Comparison(
        "metropolis",
        {name: float(np.median(each)) for name, each in draws._asdict().items()},
        tuple(Estimate(each.period, each.predictive, each.lower, each.upper) for each in found),
        regions_of_draws(draws, job.probabilities),
        (Note("draws", f"{count:,} draws, with {accepted:.0%} of the steps accepted."),),
    )


def classical_fitter(analysis: Analysis, method: str) -> Callable[[Floats], ClassicalFit]:
    """Fits one of `CLASSICAL` to peaks like those of the analysis."""
    if method != "weibull":
        return fit_gumbel if method == "gumbel" else fit_goda
    values = analysis.peak_values
    under_maxima = values.min() - np.ptp(values) / len(values)
    location = under_maxima if analysis.threshold is None else analysis.threshold
    return partial(fit_weibull, location=float(location))


def _classical(job: _Job, method: str) -> Comparison:
    fitter = classical_fitter(job.analysis, method)
    fit = fitter(job.values)
    refits = [fitter(fit.simulate(len(job.values), job.random)) for _ in range(job.draws)]
    width = ndtri((1 + job.analysis.settings.credibility) / 2)
    estimates = []
    for period, chance in job.chances.items():
        value, half = fit.level(chance), float(width * np.std([f.level(chance) for f in refits]))
        estimates.append(Estimate(period, value, value - half, value + half))
    parameters = {} if fit.shape is None else {"weibull_shape": fit.shape}
    parameters |= {"scale": fit.scale, "location": fit.location}
    note = Note(
        "simulated_error",
        f"The standard error comes from {job.draws:,} samples simulated from the fit.",
    )
    return Comparison(method, parameters, tuple(estimates), (), (*job.notes, note), fit.level)
