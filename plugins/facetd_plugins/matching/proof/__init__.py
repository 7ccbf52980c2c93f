"""What `facetd verify` trusts about matchings."""
