"""Whether another program follows an annex, and where it first differs."""
