"""The data and its flags: the counts by state, the pictures, and the models that were fitted."""

from typing import Any

import numpy as np
from markupsafe import Markup

from seavet.detectors.network.sct import NetworkTest
from seavet.detectors.series.arima_stations import StationSeries
from seavet.review.states import FOR_CALIBRATION, FOR_EXTREMES, QARTOD, State
from seavet.review.station import Station
from seavet.review.stretches import bias_histories, fault_states
from seavet.review.vetting import Review
from seavet_dashboard.report.pictures import picture
from seavet_dashboard.text.html import muted, state_label, table, tag
from seavet_dashboard.text.models import coefficient_table, residual_test_table
from seavet_dashboard.text.wording import BLANK, counted
from seavet_dashboard.views import bias_over_time, hindcast, maps, network, records
from seavet_dashboard.views.coverage import coverage
from seavet_dashboard.views.lanes import lane_view, lanes_of, whole_span

_EDGE = "Impossible values sit on the edge."
_BINS = 900
_MOST_MODELS = 12


def record_section(station: Station) -> list[Any]:
    lead = station.lead
    sites = records.leading_stations(lead)
    if len(station.reviews) == 1:
        shown = [_states(lead), _overview(lead, sites)]
    else:
        shown = [_variables(station), *_lanes(station, sites[0])]
    passes = lead.findings.passes(sites[0])
    if len(lead.observations.station_slices) == 1 and passes is not None and len(passes):
        caption = "The storms that passed. A stronger one is drawn wider."
        shown.append(picture(caption, maps.storm_map(lead, sites[0])))
    return shown


def _states(review: Review) -> Markup:
    def use(allowed: bool) -> str:
        return "yes" if allowed else "no"

    counts = np.bincount(review.states, minlength=len(State))
    lines = [
        (
            state_label(state),
            use(FOR_CALIBRATION[state]) if state != State.NOT_EVALUATED else "with a reference",
            use(FOR_EXTREMES[state]),
            QARTOD[state],
            f"{counts[state]:,}",
        )
        for state in State
        if counts[state]
    ]
    return table(("State", "In the calibration", "In the extremes", "QARTOD", "Values"), lines, 3)


def _variables(station: Station) -> Markup:
    reviews = station.reviews.values()
    counts = np.array([np.bincount(each.states, minlength=len(State)) for each in reviews])
    states = [state for state in State if counts[:, state].any()]
    lines = [
        (
            review.observations.variable,
            review.observations.label,
            *(f"{own[state]:,}" if own[state] else BLANK for state in states),
        )
        for review, own in zip(reviews, counts, strict=True)
    ]
    return table(("Variable", "", *map(state_label, states)), lines, 2)


def _overview(review: Review, sites: list[str]) -> list[Markup]:
    """A network on a map; anything else in time."""
    main, observations = review.findings.main, review.observations
    if main.detector.family == "network" and observations.has_position:
        shown = [picture("The stations, with every flag in its state.", maps.network_map(review))]
        if main.result.offers(NetworkTest) and main.result.flagged.any():
            caption = "The circle that decided the worst flag. The shaded ends are suspect."
            shown.append(picture(caption, network.hourglass(review)))
        return shown
    others = len(observations.station_slices) - len(sites)
    caption = f"The record, with every flag in its state. {_EDGE}"
    caption += f" Not drawn: {counted(others, 'station')} with fewer flags." * bool(others)
    views = [records.record(review, site) for site in sites]
    return [picture(caption, *views, stacked=True)]


def _lanes(station: Station, site: str) -> list[Markup]:
    lanes = [lane for lane in lanes_of(station, site) if lane.vetted]
    sensors, span = [each for lane in lanes for each in lane.sensors], whole_span(lanes)
    where = f" at {site}" * (len(station.lead.observations.station_slices) > 1)
    views = [lane_view(lane, station, site, span, _BINS) for lane in lanes]
    return [
        picture(f"How far each variable{where} is vetted.", coverage(sensors, station, site, span)),
        picture(f"The record{where}, with every flag in its state. {_EDGE}", *views, stacked=True),
    ]


def comparison_section(review: Review) -> list[Any]:
    """The values against their reference."""
    shown = [picture(f"The pairs, with the detector's fit. {_EDGE}", hindcast.pairs(review))]
    for history in list(bias_histories(review.findings).values())[:1]:
        view = bias_over_time.bias_figure(
            history, fault_states(review, history), review.observations
        )
        shown.append(picture("The bias against the hindcast over time.", view))
    return shown


def model_section(review: Review) -> list[Any]:
    """Each station's ARIMA model, from whichever detector offers one."""
    shown: list[Any] = []
    for detection in review.findings.detections:
        fitted = detection.result.offers_by_station(StationSeries)
        sites = [site for site, series in fitted.items() if series.outliers]
        for site in sites[:_MOST_MODELS]:
            model = detection.model["stations"][site]
            scale = " of the logarithm" * fitted[site].logarithm
            tables = coefficient_table(model), residual_test_table(model)
            shown += [
                tag("h4", f"{site}: {model['description']}{scale}"),
                tag("div", *tables, cls="pair"),
            ]
        if rest := sites[_MOST_MODELS:]:
            shown.append(muted(f"{counted(len(rest), 'more model')}: see seavet detect --json."))
    return shown
