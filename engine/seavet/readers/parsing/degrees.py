"""Latitudes and longitudes as people write them."""

import re

import numpy as np

# A comma is a decimal mark unless more numbers follow.
DECIMAL = r"\d+(?:\.\d+|,\d+(?![.,]?\d))?"
_SIDE = r"(?:[NSEW]|north|south|east|west)\b"
DEGREES = (
    rf"(?:[NSEW] ?)?[+\-−]?{DECIMAL}(?:(?: ?[°º'′:] ?| ){DECIMAL}){{0,2}}"
    rf" ?(?:[°º'′″\"]+|deg(?:rees?)?\b)?[ _]?(?:{_SIDE})?"
)


def parse_degrees(text: str) -> float:
    """North and east are positive; NaN if the text is no angle.

    >>> parse_degrees("88.25W"), parse_degrees("S 33° 51' 36"), parse_degrees("-4,5")
    (-88.25, -33.86, -4.5)
    """
    if not re.fullmatch(DEGREES, text.strip(), re.IGNORECASE):
        return np.nan
    numbers = [float(each.replace(",", ".")) for each in re.findall(DECIMAL, text)]
    side = re.search(r"(?i)(?<![a-z])(?:[NSEW](?![a-z])|north|south|east|west)", text)
    if numbers[0] % 1 or not (side or re.search("[°º'′:]", text)):
        numbers = numbers[:1]  # what follows is some other number
    if max(numbers[1:], default=0) >= 60:
        return np.nan
    size = round(sum(each / 60**place for place, each in enumerate(numbers)), 8)
    return -size if re.search("[-−]", text) or (side and side[0][0] in "SWsw") else size


def counts_backward(heading: str) -> bool:
    """Whether a heading says that its degrees run west, or south.

    >>> counts_backward("lon (degrees_west)"), counts_backward("Longitude (west is negative)")
    (True, False)
    """
    backward = re.search(r"(?i:west|south)|[(\[°_ ][WS]\b", heading)
    return bool(backward) and not re.search(r"(?i)east|north|neg|-|[EN]/[WS]", heading)
