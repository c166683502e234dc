"""What all pages share: forms, error pages, and keeping input safe."""
