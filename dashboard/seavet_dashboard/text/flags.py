"""What the detectors' own columns say of a flag, as a word beside it and as sentences."""

import numpy as np

from seavet.review.findings import Findings
from seavet_dashboard.text.wording import counted, number

TYPE_WORDS = {
    "AO": ("additive", "one value apart from its neighbours"),
    "IO": ("innovational", "a shock that the series carries on"),
    "LS": ("level shift", "a lasting step"),
    "TC": ("temporary change", "a step that fades"),
}
_CHECK_WORDS = {
    "gross_range": ("range", "it lies outside the usual range"),
    "spike": ("spike", "it stands out from both neighbours"),
    "rate_of_change": ("rate", "it changed too fast"),
    "flat_line": ("flat", "it has stayed the same for too long"),
}


def flag_words(findings: Findings) -> np.ndarray:
    """A word for every observation, or ""; from the first detector that has one."""
    words = np.full(len(findings.observations), "", dtype=object)
    for detection in reversed(findings.detections):
        columns, rows = detection.result.columns, np.flatnonzero(detection.result.flagged)
        name = next((each for each in ("kind", "outlier_type", "check") if each in columns), None)
        if name is not None:
            words[rows] = [_check_words(str(each))[0] for each in columns[name][rows]]
    return words


def flag_sentences(findings: Findings, row: int) -> list[str]:
    """Paragraphs on the observation at this position in the table."""
    sentences, reasons = [], []
    for detection in findings.detections:
        result = detection.result
        own = {name: values[row] for name, values in result.columns.items()}
        unit = findings.observations.unit
        if np.isfinite(own.get("expected", np.nan)):
            sentences.append(f"The fit expects {number(own['expected'], 2, unit)} there.")
        if "weight" in own:
            sentences.append(f"Its weight in the fit is {number(own['weight'])}.")
        if own.get("outlier_type") in TYPE_WORDS:
            sentences += _elsewhere(own) if len(findings.observations.station_slices) > 1 else []
            sentences.append(
                f"{own['outlier_type']}, {TYPE_WORDS[own['outlier_type']][1]}: its size is "
                f"{'+' * bool(own['impact'] > 0)}{number(own['impact'], 2, unit)}, "
                f"and the cleaned value {number(own['cleaned'], 2, unit)}."
            )
        if own.get("check"):
            checks = [each for each in _CHECK_WORDS if own.get(each, 0) > result.cutoff]
            failed = map(_check_words, dict.fromkeys([*checks, own["check"]]))
            text = ", and ".join(f"{meaning} ({name} check)" for name, meaning in failed)
            sentences += [f"{text.capitalize()}."] * bool(result.flagged[row])
        reasons += [str(own["why"])] if own.get("why") else []
    return [" ".join(sentences)] * bool(sentences) + reasons


def _check_words(check: str) -> tuple[str, str]:
    return _CHECK_WORDS.get(check, (check.replace("_", " "), "it is beyond its limit"))


def _elsewhere(own: dict[str, float]) -> list[str]:
    seen, compared = own["seen_elsewhere"], int(own["stations_compared"])
    if not compared:
        return ["No other station had data to compare."]
    if seen:
        return [f"Also seen at {seen:.0f} of {counted(compared, 'other station')}."]
    return [f"Seen at this station only, of {compared + 1} with data."]
