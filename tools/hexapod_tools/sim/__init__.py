"""The simulator: the unmodified firmware on a fake ESP32."""
