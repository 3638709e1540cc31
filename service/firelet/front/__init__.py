"""The front: from a fire's size, its spread and the line that is built, to schedules of the model."""
