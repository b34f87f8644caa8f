"""The steps that `run`, `life`, `inspect`, `sweep` and `find` share when a model has evidence."""
