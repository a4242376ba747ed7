"""From a board that was just connected to a saved default layout.

`ledfx devices` and `ledfx setup` only ask and print, so that other front ends can use what is under them:

- `inventory.take_inventory` lists what could be lit. It changes nothing, and blocks while devices answer.
- `devices.layouts.find_layout` gives the layout of a name, or the default one.
- `layout.default` reads and saves the default.
- `layout.turning.turned` turns or mirrors a layout, or swaps its colours.
"""
