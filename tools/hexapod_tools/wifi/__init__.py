"""The computer's side of the robot's Wi-Fi: what it serves, how to join it, and a client's link."""

ADDRESS = "192.168.4.1"  # the robot's own, on its network: ESP-IDF's default
REPLACED = 4000  # a WebSocket's closing code, when another phone or tab has taken over
