"""A model's repairs: which are done and when, and what the alterations among them make of its tables.

A repair with a time is *decided*, and one without is a *candidate*. A run may give a time to any of them. The repairs
that then have one are the model's *schedule*. They act in its order, so those in place at any time are its first few.
"""
