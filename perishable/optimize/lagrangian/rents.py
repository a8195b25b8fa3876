"""Prices for the rule that a retailer uses no more left-over ballast than it has.

On each morning, a path pays a *rent* for each left-over unit that it uses, and is refunded that
rent for each unit that it has bought. A rent is a share of the unit's cost.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from perishable.compiled import Floats
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.shelves import ShelfGrid


def move_rents(shelves: ShelfGrid, overused: Floats, step: float) -> ShelfGrid:
    """A subgradient step. Over no unit's life do the rents add up to more than its cost."""
    mornings = max(1, shelves.life - 1)
    slope = overused / shelves.skip_from.max(axis=1, keepdims=True).clip(1)
    rents = (shelves.rent + step * tuning.RENT_STEP / mornings * slope).clip(0)
    so_far = np.pad(rents, ((0, 0), (1, mornings - 1))).cumsum(axis=1)
    from_here = so_far[:, mornings:] - so_far[:, :-mornings]
    # The most in any window that holds a morning. It starts there, or some days earlier.
    most = maximum_filter1d(from_here, mornings, axis=1, origin=(mornings - 1) // 2, mode="nearest")
    return shelves._replace(rent=rents / most.clip(1))
