"""The HTTP service: routes made from the operations, jobs, OGC API – Processes, errors and guards."""
