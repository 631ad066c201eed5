"""Bluetooth LE: the Nordic UART Service, for one phone at a time."""
