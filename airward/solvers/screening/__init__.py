"""The fast path for screening: give each team a whole total in each window, then share it out.

With those totals whole, what is left is a transportation problem from categories to teams, whose
fractional solutions decompose into legal deployments with no alteration.

A category is one flight's passengers of one risk level in one window. A cohort is all the
categories of one risk level in one window. A pool is a set of categories from one cohort that
the LP treats as one. Start at `lexicographic`.
"""
