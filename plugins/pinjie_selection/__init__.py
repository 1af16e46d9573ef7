"""The selection plugin."""
