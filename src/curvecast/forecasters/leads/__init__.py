"""Leading indicators: line them up with the target, learn their delay, and use them as far as they help."""
