"""A CF standard name is a claim about the values, so it is made only on good evidence."""

from seavet.core.observations import Observations
from seavet.core.quantities import traits
from seavet.readers.columns.names import has_word, meaning

# With one of these in its heading, a column is something other than the plain quantity.
_QUALIFIERS = (
    r"max|min|maximum|minimum|[th]max|tmin|swell|wind (wave|sea)|relative wind|apparent|specific"
    r"|potential|residual|surge|soil|globe|wet ?bulb|chill|panel|battery|internal|logger|rate"
)


def standard_name(observations: Observations, stated: bool) -> str | None:
    """`stated` says that the user named the quantity.

    >>> import pandas as pd, seavet
    >>> def named(heading):
    ...     read = seavet.read(pd.DataFrame({heading: [1.0, 2.0]}), value=heading, unit="m/s")
    ...     return standard_name(read, stated=False)
    >>> named("wind speed"), named("gust"), named("speed"), named("max wind speed")
    ('wind_speed', 'wind_speed_of_gust', None, None)
    """
    heading, known = observations.variable, observations.traits
    if observations.unit not in known.units:
        return None
    if stated:
        return known.standard_name
    if has_word(heading, _QUALIFIERS) and heading != known.standard_name:
        return None
    guessed = meaning(heading, observations.unit or "").quantity
    settled = bool(guessed) and has_word(
        heading, traits(guessed).sure_names or traits(guessed).names
    )
    # Where a vague heading suggests something else, the file's own standard name has decided.
    sure = settled if guessed == observations.quantity else not settled
    return known.standard_name if sure else None
