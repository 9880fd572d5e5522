"""The `lookahead` policy, and the expected costs that it decides by."""
