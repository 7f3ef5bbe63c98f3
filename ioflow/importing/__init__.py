"""An unknown file becomes a manifest: propose readings, read each, judge them, or ask."""
