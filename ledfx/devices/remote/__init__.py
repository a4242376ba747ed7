"""Pixels that another host lights, by DDP or sACN."""
