"""The world outside a show: keys, sound and fed values."""
