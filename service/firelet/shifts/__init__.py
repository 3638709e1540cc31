"""A shift as one value: its fires, its units with their travel, one clock, and the events that change it."""
