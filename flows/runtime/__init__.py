"""Where the flows run: a Prefect server, a work pool, or Dask workers."""
