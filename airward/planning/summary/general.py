"""What limits a plan of a general game."""

import numpy as np

from airward.games import AraGame
from airward.planning.summary.appraisal import Appraisal, Limit, most_coverage


class GeneralAppraisal(Appraisal):
    game: AraGame
    more = "looser constraints"
    bare_name = "nothing assigned"

    def _zero_sum_limit(self) -> Limit:
        best, allowed = most_coverage(self.game.targets)
        has_cells = np.array([bool(target.cells) for target in self.game.targets])
        ceilings = [
            (best, "Even the fullest coverage gives no higher value", "other payoffs"),
            (best * has_cells, "Targets that have no cells set the value", "cells for them"),
            (
                np.minimum(best * has_cells, allowed),
                "Standing orders that cap coverage set the value",
                "lifting those orders",
            ),
        ]
        for coverage, cause, remedy in ceilings:
            if (self.covered(coverage).value() or 0.0) <= self.stuck_below:
                return Limit(False, f"{cause}, so {remedy} could raise it and {self.more} cannot.")
        # Whether a looser constraint is of any use depends on all the others.
        ordered = self.game.without_orders() is not None
        return self.undecided(f"The constraints{' and orders' * ordered} limit the value")
