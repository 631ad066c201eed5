"""Moves and gaits: where the body and the feet are at each moment."""
