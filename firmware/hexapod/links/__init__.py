"""Each way in for commands. core/link.py has what they share. None of them ever blocks."""
