"""The teacher of the text frontend, and what learns from it. `scripts/teach-text` runs it."""
