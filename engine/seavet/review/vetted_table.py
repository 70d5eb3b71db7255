"""The table of vetted flags, which every export writes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.review.vetting import Review


def vetted_table(review: Review) -> pd.DataFrame:
    """One row per observation. Text columns are categorical, to keep millions of rows small."""
    observations, findings, standing = review.observations, review.findings, review.standing
    decisions, event = standing.decisions, review.events.of_row
    verdict = _texts([each.verdict for each in decisions], standing.verdict)
    added = np.asarray(verdict == "flag") & ~standing.stale
    everywhere = np.zeros(len(observations), dtype=np.int64)
    table = observations.table[["row", "station", "time"]].assign(
        variable=_texts([observations.variable], everywhere),
        value=observations.values,
        reference=observations.references,
        score=findings.main.result.score,
        flagged=(findings.flagged | added).astype(np.int8),
        event=_texts(review.events.ids, event),
        storm=_texts(review.evidence.storms["storm"].tolist(), event),
        verdict=verdict,
        cause=_texts([each.cause for each in decisions], standing.verdict),
        reviewer=_texts([each.reviewer for each in decisions], _author(review)),
        decided_at=_texts([each.decided_at for each in decisions], _author(review)),
        comment=_texts([each.comment for each in decisions], standing.comment),
        qartod=review.qartod,
        use_for_calibration=review.use_for_calibration.astype(np.int8),
        use_for_extremes=review.use_for_extremes.astype(np.int8),
        stale=standing.stale.astype(np.int8),
        flagged_by=_flagged_by(review, added),
        unit=_texts([observations.unit], everywhere),
        reason=_texts([each.reason for each in decisions], standing.verdict),
        signed_off_by=_texts([each.reviewer for each in review.signoffs], review.signed),
    )
    for name in ("latitude", "longitude", "elevation"):
        if np.isfinite(observations.column(name)).any():
            table[name] = observations.column(name)
    if observations.simulated:
        table["simulated"] = np.int8(1)
    if "source_qc" in observations.extras:
        table["source_qc"] = observations.extras["source_qc"]
    for detection in findings.detections:
        prefix = "" if detection is findings.main else f"{detection.detector.name}_"
        if prefix:
            table[f"{prefix}score"] = detection.result.score
        for name, column in detection.result.columns.items():
            table[prefix + name] = column
    return table


def vetted_tables(reviews: Sequence[Review]) -> pd.DataFrame:
    """The tables of several datasets, one after another, with a column that names the dataset."""
    tables = [vetted_table(review) for review in reviews]
    if len(tables) == 1:
        return tables[0]
    texts = {name for table in tables for name in table.select_dtypes("category")}
    for name in texts:
        # With categories of their own, the columns would be joined as millions of strings.
        having = [table for table in tables if name in table]
        words = {word for table in having for word in table[name].astype("category").cat.categories}
        kind = pd.CategoricalDtype(pd.Index(sorted(words), dtype="str"))
        for table in having:
            table[name] = table[name].astype(kind)
    index = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    names = _texts([review.observations.name for review in reviews], index)
    return pd.concat(tables, ignore_index=True).assign(dataset=names)


def _author(review: Review) -> Integers:
    standing = review.standing
    return np.where(standing.verdict >= 0, standing.verdict, standing.comment)


def _flagged_by(review: Review, added: np.ndarray) -> pd.Categorical:
    masks = {each.detector.name: each.flagged for each in review.findings.detections}
    masks["reviewer"] = added
    bits = np.zeros(len(added), dtype=np.int64)
    for bit, mask in enumerate(masks.values()):
        bits[mask] += 1 << bit
    names = [
        "+".join(name for bit, name in enumerate(masks) if combination >> bit & 1)
        for combination in range(1 << len(masks))
    ]
    return _texts(names, bits)


def _texts(texts: Sequence[str | None], index: Integers) -> pd.Categorical:
    """`texts[index]`, missing where the index is -1 or the text is empty."""
    # Parquet stores every category, so an unused one would give away another dataset's comment.
    used = np.bincount(index + 1, minlength=len(texts) + 1)[1:] > 0
    kept = [text if text and wanted else None for text, wanted in zip(texts, used, strict=True)]
    known = pd.Categorical(pd.array(kept, dtype="str"))
    return pd.Categorical.from_codes(np.append(known.codes, -1)[index], dtype=known.dtype)
