"""What the workbench asks of the engine. Its functions take and give plain values."""
