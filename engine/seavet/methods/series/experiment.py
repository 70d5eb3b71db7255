"""Hide known values, fill them by each method, and see which does best [Hu2002, §3.2.3]."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet.methods.series.gaps import METHODS
from seavet.methods.series.kalman import NONE, TYPES
from seavet.methods.series.network import Network
from seavet.methods.series.storm_bands import fill_widened
from seavet.methods.series.stretches import BAND

HIDDEN_SHARE = 0.05  # of the record, in each trial
MOST_GAPS = 400


@dataclass(frozen=True, eq=False)
class GapExperiment:
    """Errors are in the unit of the values.

    `errors` has a row for each `length` (in steps) and `method`: the values `hidden`, `rmse`,
    `bias`, and the `coverage` of ±1.96 × uncertainty. `ranking` has a row for each `method`, best
    first: its `rank`; on average over the lengths its `rmse`, `coverage` and `excess` over the best
    method; and the outliers found the `same`, `retyped`, `missed` or `extra`, with their
    `agreement` and `outlier_rank`. `classification` is the thesis's Table 3.3: `method`, `before`,
    `after`, `count`. Outliers on hidden values are left out, since no method could find them.
    """

    errors: pd.DataFrame
    ranking: pd.DataFrame
    classification: pd.DataFrame
    station: str = ""
    step: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def verdict(self) -> str:
        ranking = self.ranking
        closest, truest = (ranking["method"][ranking[by] == 1] for by in ("rank", "outlier_rank"))
        if not ranking[["same", "retyped", "missed", "extra"]].to_numpy().any():
            outliers = "There is no outlier here, before or after filling."
        elif len(truest) == len(ranking):
            outliers = "All keep the outliers equally well."
        else:
            outliers = f"Best at keeping the same outliers: {', '.join(truest)}."
        return f"Smallest error: {', '.join(closest)}. {outliers}"


def run_experiment(
    network: Network,
    station: int,
    lengths: Sequence[int],
    repeats: int,
    seed: int,
    progress: Progress = silent,
) -> GapExperiment:
    """Each trial hides gaps of one length at `station`, which must have a model."""
    random, truth = np.random.default_rng(seed), network.panel[:, station]
    pulse = partial(progress, 0.0, "Searching for outliers")
    found = [network.search(each, pulse) for each in range(network.panel.shape[1])]
    spikes, before = network.lone_spikes(found), found[station]
    assert before is not None
    truth = np.exp(truth) if network.logarithm else truth
    trusted = ~np.isnan(truth) & ~spikes[:, station]
    trials = [(length, hide(trusted, length, random)) for length in lengths for _ in range(repeats)]
    trials = [(length, hidden) for length, hidden in trials if hidden.any()]
    if not trials:
        raise InputError(
            f"The record has no unbroken stretch in which to hide {min(lengths)} steps and still "
            "keep most of its values. Ask for shorter gaps."
        )
    misses, changes = [], []
    for index, (length, hidden) in enumerate(trials):
        pulse = partial(progress, index / len(trials), f"Filling hidden gaps of {length} steps")
        panel = network.panel.copy()
        panel[hidden, station] = np.nan
        trial = replace(network, panel=panel)
        filler = trial.filler(found, spikes, pulse)
        for method in METHODS:
            estimate, deviation = fill_widened(filler, method, station, network.storm_sign)
            estimate = np.maximum(estimate, network.floor)
            guess, spread = network.restored(method, estimate[hidden], deviation[hidden])
            error = guess - truth[hidden]
            covered = np.abs(error) <= BAND * spread
            columns = {"error": error, "square": error**2, "covered": covered}
            misses.append(pd.DataFrame({"length": length, "method": method, **columns}))
            after = trial.search(station, pulse, np.where(hidden, estimate, np.nan))
            assert after is not None
            either = ~hidden & ((before.kinds != NONE) | (after.kinds != NONE))
            names = np.array([*TYPES, "none"])
            types = {"before": names[before.kinds[either]], "after": names[after.kinds[either]]}
            changes.append(pd.DataFrame({"method": method, **types}))
    errors, outliers = _errors(pd.concat(misses)), pd.concat(changes, ignore_index=True)
    skipped = sorted(set(lengths) - {length for length, _ in trials})
    return GapExperiment(
        errors,
        _ranking(errors, outliers),
        outliers.groupby(["method", "before", "after"]).size().reset_index(name="count"),
        step=network.grid.step_text,
        notes=tuple(
            Note("no_room_for_gaps", f"The record has no room for gaps of {length} steps.")
            for length in skipped
        ),
    )


def hide(trusted: Mask, length: int, random: np.random.Generator) -> Mask:
    """Gaps of this length at random, apart from each other and with a known value either side."""
    hidden, count = np.zeros(len(trusted), dtype=bool), int(trusted.sum())
    if length > count // 4:
        return hidden
    running = np.r_[0, np.cumsum(trusted)]
    starts = np.flatnonzero(running[length + 2 :] - running[: -length - 2] == length + 2) + 1
    wanted = min(max(1, round(HIDDEN_SHARE * count / length)), MOST_GAPS)
    for start in random.permutation(starts)[: 20 * wanted].tolist():
        if wanted and not hidden[max(start - 3, 0) : start + length + 3].any():
            hidden[start : start + length] = True
            wanted -= 1
    return hidden


def _errors(misses: pd.DataFrame) -> pd.DataFrame:
    table = misses.groupby(["length", "method"], sort=False).agg(
        hidden=("error", "size"),
        rmse=("square", "mean"),
        bias=("error", "mean"),
        coverage=("covered", "mean"),
    )
    return table.assign(rmse=table["rmse"] ** 0.5).reset_index()


def _ranking(errors: pd.DataFrame, outliers: pd.DataFrame) -> pd.DataFrame:
    best = errors.groupby("length")["rmse"].transform("min").clip(lower=1e-12)
    scores = errors.assign(excess=(errors["rmse"] / best - 1).clip(lower=0))
    table = scores.groupby("method", sort=False)[["rmse", "coverage", "excess"]].mean()
    before, after = outliers["before"], outliers["after"]
    outcomes = {
        "same": before == after,
        "retyped": (before != after) & (before != "none") & (after != "none"),
        "missed": after == "none",
        "extra": before == "none",
    }
    counts = pd.DataFrame(outcomes).groupby(outliers["method"]).sum()
    table = table.join(counts.reindex(table.index, fill_value=0).astype(int))
    # With no outlier before or after, there is nothing to disagree on.
    table["agreement"] = (table["same"] / table[list(outcomes)].sum(axis=1)).fillna(1.0)
    table["outlier_rank"] = table["agreement"].rank(method="min", ascending=False).astype(int)
    table.insert(0, "rank", table["excess"].rank(method="min").astype(int))
    return table.sort_values(["rank", "outlier_rank"]).reset_index()
