"""Learned models as plain arrays: evaluated with numpy alone, never unpickled."""
