"""Models for a course on activated sludge design, in grams, metres and days.

Import the subject that you need, as in ``from sludgekit import clarifier, settling``.
"""

import sys

from sludgekit._aliases import MovedModules
from sludgekit._checks import InfeasibleError
from sludgekit._refusals import shorten_in_ipython as _shorten_in_ipython

sys.meta_path.append(MovedModules())
_shorten_in_ipython()

__version__ = "0.2.0"
__all__ = ["InfeasibleError", "__version__"]
