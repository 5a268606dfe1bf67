"""Running a checkpoint: recording what managers report, re-planning, and raising alerts.

- A fact is one reported difference from the plan, such as a closed lane, with its start and end.
- A base job is the job that first planned a period. It never reads the facts.
- A re-plan is a job that solves the base job's game again, under the facts.
- A stopgap is the policy that podiums use while no plan fits the open lanes. It is the latest
  plan's policy, changed only to avoid closed teams.
"""
