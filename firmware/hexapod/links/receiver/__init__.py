"""A radio-control receiver: bytes to channels. features/receiver has what the channels do."""
