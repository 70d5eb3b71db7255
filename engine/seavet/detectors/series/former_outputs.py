"""Keys and columns that programs read from a run with no method named.

That run was once `arima`, or `qartod` for directions. Their outputs stay, empty where the search
for faults has nothing to put in them.
"""

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.observations import Observations
from seavet.detectors import get_detector
from seavet.detectors.defaults import series_method
from seavet.detectors.detection import Detection

_ARIMA_KEYS = (
    "description order seasonal ar ma seasonal_ar seasonal_ma mean sigma robust_sigma "
    "log_likelihood aic sbc count outliers step critical"
)
_QARTOD_COLUMNS = "gross_range spike rate_of_change flat_line"
_QARTOD_KEYS = "range_min range_max spike rate flat_hours"


def former_model(observations: Observations) -> dict[str, None]:
    if observations.has_reference:
        return {}
    return dict.fromkeys((_QARTOD_KEYS if observations.traits.circular else _ARIMA_KEYS).split())


def former_parameters(detection: Detection) -> dict[str, None]:
    if detection.detector.name != "faults":
        return {}
    former = get_detector(series_method(detection.observations))
    return dict.fromkeys(former.parameters().as_dict())


def former_columns(observations: Observations, flagged: Mask) -> dict[str, np.ndarray]:
    if observations.has_reference:
        return {}
    no_number, no_text = np.full(len(flagged), np.nan), np.full(len(flagged), "", dtype=object)
    if observations.traits.circular:
        return {**dict.fromkeys(_QARTOD_COLUMNS.split(), no_number), "check": no_text}
    return {
        "outlier_type": no_text,
        "impact": no_number,
        "cleaned": np.where(flagged, np.nan, observations.values),
        "seen_elsewhere": no_number,
        "stations_compared": np.zeros(len(flagged), dtype=np.int64),
    }
