"""A roof's trusses: which one a run takes, and what sets it apart from the others."""
