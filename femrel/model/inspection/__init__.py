"""Turns the rows of an inspection table into stations along members.

A station is one measured cross-section. `columns` matches the table's headings, `selection` keeps the rows of one
truss, and `stations` checks each row against its member and gives it a `Profile`. `patches` finds the timber that
the stations leave unseen, and `depth_fit` fits its depth of decay to them. `traits` reads a row's grade, cracks,
moisture and photograph.
"""
