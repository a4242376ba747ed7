"""The LED matrix modules of the Framework Laptop 16."""
