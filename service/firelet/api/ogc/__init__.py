"""The OGC APIs."""
