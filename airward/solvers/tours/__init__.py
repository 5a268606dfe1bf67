"""The solver for tours of several days. docs/explanation/algorithms.md explains the method.

These words are used throughout the package. Times are in minutes.

- A node is one flight's departure. Nodes are numbered in order of time.
- A team is the people who fly together. Where marshals fly alone, each is a team.
- A group is the marshals of one base, and a profile is a set of qualifications.
- A window is a time in which a team is free for tours.
- A work block is a team's time between two long rests.
- A level is the highest expected loss of any flight. The solver wants it low.
- A slot is one of the plan's equally likely deployments.
- A layer is the span of time that one pass of pricing covers.
- A label is the most prize that a team can still collect from some state.
- A lane is one of the numbers that a vector instruction handles at once.
- A rate is a price on time spent on duty.
"""
