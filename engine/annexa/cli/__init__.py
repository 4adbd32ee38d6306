"""The `annexa` command: a thin layer over the public API."""
