"""The Celery worker. Private: start it with `firelet worker`."""
