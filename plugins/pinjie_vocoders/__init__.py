"""The vocoders plugin."""
