"""The IMU and the foot switches. They report, and never command; reflexes.py acts on them."""
