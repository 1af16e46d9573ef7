"""The mokhtari plugin."""
