"""The corpus plugin."""
