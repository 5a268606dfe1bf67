"""The strong Stackelberg equilibrium of a game whose attacker has payoffs of his own.

A type's reply is the target that he attacks, and his level is what it pays him. `search` branches
on levels and replies, under bounds from `program`. Once every type has a reply, the defender's
best plan is a linear program, which `deploying` or `pricing` turns into deployments.
"""
