"""New study from shipments."""
