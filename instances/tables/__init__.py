"""Customer tables and travel matrices as people save them."""
