"""`inspect`: which patches to open next. `truss` makes the forecasts for one structure, and `build` joins them."""
