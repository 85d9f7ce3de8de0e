"""Rule presets and the demo scenario."""
