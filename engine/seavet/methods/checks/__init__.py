"""The standard QARTOD checks of one series, as measures that a limit can be set on."""

from seavet.methods.checks.measures import flat_durations, range_excess, rates, spikes

__all__ = ["flat_durations", "range_excess", "rates", "spikes"]
