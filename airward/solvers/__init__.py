"""Arrays in, deployments out. Nothing here is public; `airward.solve` is the way in.

Start at `solve`, then read `methods` and `core/problem`. docs/glossary.md links the terms used
here to the API's, and docs/explanation/algorithms.md describes the methods.
"""
