"""Host tools for the hexapod firmware. The `hexapod` command and `client` are public."""
