"""Which of a station's variables help to judge an event."""

from collections.abc import Sequence

from seavet.core.quantities import QUANTITIES, broadest
from seavet.readers.columns.sensors import sensor_height
from seavet.review.evidence import Evidence
from seavet.review.triage.companions import BAROMETER

# Ice needs cold, wet air.
_THERMOMETER = next(
    name for name, each in QUANTITIES.items() if each.lapse_rate and not each.broader
)
_HYGROMETER = next(name for name, each in QUANTITIES.items() if each.rests == "saturated")


def bearing_on(evidence: Sequence[Evidence], parts: Sequence[tuple[int, int]]) -> list[str]:
    """The event's own variables; those that its flags rest on; and one of each kind that witnesses.

    A witness is the like sensor at the nearest height, the thermometer for ice, and the wind and
    the pressure for whatever a storm drives.
    """
    variables = [each.findings.observations for each in evidence]
    names = [variables[owner].variable for owner, _ in parts]
    kinds = {evidence[owner].suggestions.kinds[own] for owner, own in parts}
    for owner, own in parts:
        peak = evidence[owner].events.peak[own]
        details = (
            each.result.columns.get("detail") for each in evidence[owner].findings.detections
        )
        said = [str(detail[peak]) for detail in details if detail is not None]
        names += [each.variable for each in variables if each.variable in said]
    lead = variables[parts[0][0]]
    wanted = [_THERMOMETER, _HYGROMETER] if "icing" in kinds else []
    wanted += [lead.quantity or "", broadest(lead.quantity) or "", lead.traits.companion or ""]
    if lead.traits.storm_sign and "icing" not in kinds:
        wanted += [QUANTITIES[BAROMETER].companion or "", BAROMETER]
        wanted += [name for name, each in QUANTITIES.items() if each.sea_state]
    height = sensor_height(lead.variable) or 0.0
    for quantity in wanted:
        like = [
            each.variable for each in variables if each.quantity == quantity and each is not lead
        ]
        if like and not set(like) & set(names):
            names.append(min(like, key=lambda name: abs((sensor_height(name) or 0.0) - height)))
    return list(dict.fromkeys(names))
