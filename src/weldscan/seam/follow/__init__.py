"""Follow a weld along its length."""
