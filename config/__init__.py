"""Rule presets, the demo and the small example railway."""
