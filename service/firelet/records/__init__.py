"""Agency files: a layer of records, and what its fields mean."""
