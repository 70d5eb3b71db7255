"""Random-walk Metropolis–Hastings on the group likelihood ([Wada2016], §4.2)."""

import numpy as np

from seavet.core.progress import Progress, silent
from seavet.methods.extremes.distributions import Theta
from seavet.methods.extremes.posterior import Posterior

_CHAINS = 64
_BURN_IN = 300
_ACCEPTANCE = 0.35


def metropolis_hastings(
    posterior: Posterior, draws: int, random: np.random.Generator, progress: Progress = silent
) -> tuple[Theta, float]:
    """Draws of ξ, σ and μ, and the share of steps accepted.

    The grid gives only the start and the proposal's covariance. The step is tuned during burn-in.
    """
    sample, (cells, mass) = posterior.sample, posterior.cells
    free = posterior.mass.ndim
    nodes = np.array([cells.shape, np.log(cells.scale), cells.location])
    root = np.linalg.cholesky(np.cov(nodes[:free], aweights=mass))
    mode = posterior.mode
    points = np.tile([[mode.shape], [np.log(mode.scale)], [mode.location]], _CHAINS)
    logs = np.full(_CHAINS, sample.log_density(mode))
    steps, size = _BURN_IN + -(-draws // _CHAINS), 1.0
    kept, accepted = [], []
    for step in range(steps):
        if step % 100 == 0:
            progress(step / steps, "Running Metropolis–Hastings")
        trial = points.copy()
        trial[:free] += size * root @ random.standard_normal((free, _CHAINS))
        trial_logs = sample.log_density(Theta(trial[0], np.exp(trial[1]), trial[2]))
        move = trial_logs - logs > -random.exponential(size=_CHAINS)
        points, logs = np.where(move, trial, points), np.where(move, trial_logs, logs)
        if step < _BURN_IN:
            size *= np.exp(0.2 * (move.mean() - _ACCEPTANCE))
        else:
            kept.append(points)
            accepted.append(move.mean())
    shapes, log_scales, locations = np.concatenate(kept, axis=1)
    return Theta(shapes, np.exp(log_scales), locations), float(np.mean(accepted))
