"""Maximum clique, as a packing of nodes into stable sets."""
