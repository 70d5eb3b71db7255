"""The engine's options in each front end's words: a flag in the terminal, a field on a page."""

from seavet.core.notes import worded

LABELS = {
    "value": "Value column",
    "reference": "Reference column",
    "time": "Time column",
    "station": "Station column",
    "latitude": "Latitude column",
    "longitude": "Longitude column",
    "elevation": "Elevation column",
    "hindcast_value": "Hindcast column",
    "hindcast_timezone": "Hindcast time zone",
    "max_gap_hours": "Longest hindcast gap (h)",
    "lag_hours": "Lag of the values (h)",
    "reference_unit": "Reference unit",
    "timezone": "Time zone",
    "unit": "Unit",
    "quantity": "Quantity",
    "position": "Position",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
    "sheet": "Excel sheet",
    "missing": "Missing-value codes",
    "name": "Dataset name",
    "method": "Method",
    "hindcast": "Hindcast files",
    "tracks": "Storm tracks",
    "stations": "Station table",
}
_FLAGS = {"start": "from", "end": "to", "all_open": "all"}  # Python has these words already


def in_page_words(message: str) -> str:
    """
    >>> in_page_words("Give `date_order=dmy` or `value=`.")
    'Give “Date order” dmy or “Value column”.'
    """

    def field(option: str, value: str) -> str:
        return f"“{LABELS.get(option, option.replace('_', ' '))}” {value}".rstrip()

    return worded(message, field)


def in_terminal_words(message: str) -> str:
    """
    >>> in_terminal_words("Give `date_order=dmy`, `position=-5,9` or `value=`.")
    'Give --date-order dmy, --position=-5,9 or --value.'
    """

    def flag(option: str, value: str) -> str:
        joint = "=" if option == "position" else " "  # a latitude may begin with a minus
        option = _FLAGS.get(option, option)
        return f"--{option.replace('_', '-')}{joint * bool(value)}{value}"

    return worded(message, flag)
