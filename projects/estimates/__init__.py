"""An application, an amendment or a report, from its draft to its decision."""
