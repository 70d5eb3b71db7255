"""What the report says of a calibration."""

from typing import Any

from seavet.core.errors import InputError
from seavet.results import calibration
from seavet.review.vetting import Review
from seavet_dashboard.report.pictures import picture
from seavet_dashboard.text.calibrations import calibration_sentence, skill_table
from seavet_dashboard.text.html import muted, tag
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.views import calibration as views


def calibration_section(review: Review) -> list[Any]:
    try:
        vetted = calibration.vetted_calibration(review)
    except InputError as error:
        return [muted(in_page_words(str(error)))]
    found: dict[str, calibration.AnyCalibration] = dict(
        calibration.unvetted_calibrations(review.findings)
    )
    found[calibration.VETTED_DATA] = vetted
    observations, storms = review.observations, calibration.storm_peaks(review, vetted)
    judges = [views.quantile_layers(vetted.quantiles), *[views.storm_layers(storms)] * bool(storms)]
    return [
        tag("p", calibration_sentence(vetted, storms, observations.unit)),
        skill_table(found, observations.unit),
        picture("The pairs, with each calibration curve.", views.curves_figure(review, found)),
        picture(
            f"The quantiles{' and the storm peaks' * bool(storms)} of the vetted pairs.",
            *(views.matching_figure(each, observations) for each in judges),
        ),
    ]
