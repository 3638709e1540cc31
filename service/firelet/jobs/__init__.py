"""Job state, queue and cache on Redis, and the embedded server."""
