"""Outside world -> raw archive -> records."""
