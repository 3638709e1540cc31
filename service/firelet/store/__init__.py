"""What users keep in Redis, by name and for each key."""
