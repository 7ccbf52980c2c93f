"""The methods that Dorhout (1977) compares, on a full square matrix."""
