"""What `facetd verify` trusts about tours."""
