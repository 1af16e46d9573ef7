"""The gu plugin."""
