"""The built-in plugins. They use `facetd.api` alone, as a third party would."""
