"""Animated thumbnails of effects and files, drawn in worker processes and cached on the disk.

The cache's key has a revision of the layout and of the files that a thumbnail was drawn from. Drawing has its own
process so that it never competes with the player for Python's lock. It draws a coarse raster, which is cheap to
encode, and the page cuts the keys and LEDs out of that with `stencil.js`.
"""
