"""The venues of tennis as Fields: drawn stadiums, and plates from footage."""
