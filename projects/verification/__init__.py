"""Every number that the source documents work out, beside what the methods give now."""
