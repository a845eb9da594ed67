"""Methods that belong to no one paper."""
