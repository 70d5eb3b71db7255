"""Two instruments' directions: the circular functional model and COVRATIO (Hussin et al. 2010)."""

from seavet.methods.circular.covratio import covratio, cutoff
from seavet.methods.circular.model import CircularFit, fit_offset

__all__ = ["CircularFit", "covratio", "cutoff", "fit_offset"]
