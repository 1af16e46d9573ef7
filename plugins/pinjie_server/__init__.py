"""The server plugin."""
