"""Additions to Numba that keep the kernels' code small, and so the first run short. None of them does any arithmetic.

They apply only to femrel's own types, so other users of Numba in the process see no change. They are written in its
low-level extension API, https://numba.readthedocs.io/en/stable/extending/low-level.html.
"""
