"""Leader selectors: whom each particle follows."""
