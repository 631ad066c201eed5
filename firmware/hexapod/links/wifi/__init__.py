"""The robot's own network, on which it serves the page and a WebSocket. See docs/wifi.md."""
