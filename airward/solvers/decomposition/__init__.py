"""Exact decomposition of marginals into deployments, where the constraints allow it."""
