"""A checkpoint as a system of queues: its lanes, the waits at them, and what a plan may send."""
