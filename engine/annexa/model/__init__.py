"""From statements to frozen records, with shared text expanded and names resolved."""
