"""The builder's own programs, run on the robot as one more link."""
