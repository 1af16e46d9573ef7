"""The wu plugin."""
