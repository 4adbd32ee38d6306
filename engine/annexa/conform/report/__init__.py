"""The report on another program, to file and to act on."""
