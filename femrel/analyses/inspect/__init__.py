"""`inspect`: which patches to open next.

`forecaster` estimates the indices, `truss` lists the spots of one structure, and `build` joins those of a roof.
`inherited_decay` warns where a forecast may be too gloomy.
"""
