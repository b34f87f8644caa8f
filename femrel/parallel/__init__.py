"""Where work runs: on this machine's threads and processes, or on a Dask cluster. None can change a result."""
