description: The fastest strategy that we know for maximum-weight matching.
extends: matching
problem: max-weight-matching
