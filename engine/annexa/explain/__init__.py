"""Works a result out for a reader, in numbers or in symbols, on the formulas as written."""
