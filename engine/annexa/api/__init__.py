"""The public Python API. Import its names from `annexa` itself."""
