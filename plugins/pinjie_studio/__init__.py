"""The studio plugin."""
