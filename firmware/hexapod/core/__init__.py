"""What features plug into: the loop, the commands, the links' queues and the events."""
