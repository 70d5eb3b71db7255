"""The spatial consistency test of Lussana and Båserud [Lussana2021]."""

from seavet.methods.spatial.explanation import Explanation, explain_station
from seavet.methods.spatial.field import Field, Settings
from seavet.methods.spatial.sweeps import Outcome, check_field

__all__ = ["Explanation", "Field", "Outcome", "Settings", "check_field", "explain_station"]
