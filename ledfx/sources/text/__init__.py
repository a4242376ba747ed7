"""Text as a raster of lit cells."""
