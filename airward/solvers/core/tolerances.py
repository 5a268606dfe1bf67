"""How near two floats must be to count as equal, from the finest tolerance to the coarsest.

They apply to numbers of about size 1: scaled utilities, coverage, probabilities and counts.
Compiled kernels freeze these values, so delete numba's cache after changing one.
"""

# The error of a few floating-point operations.
ROUNDOFF = 1e-12
# The error that builds up in a long sum, such as coverage updated over millions of moves.
DRIFT = 1e-10
# How far HiGHS may break a row or a reduced cost. A smaller dual or fraction is taken for zero.
LP_TOLERANCE = 1e-9
# The smallest violation of a row that the LP's own error cannot explain.
VIOLATION = 1e-8
# How far a general-sum plan keeps the attacker's other targets below the one meant for him.
TIE_MARGIN = 2e-8
# A gain or a fraction that is too small for an LP to act on reliably.
NEGLIGIBLE = 1e-7
# For rounding to whole counts, and for checks that must never raise a false alarm.
COARSE = 1e-6
