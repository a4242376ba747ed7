"""From PWM codes to the cheapest messages that put them in the chips.

`plan_bursts` sees the PWM registers of all chips laid end to end, and finds every burst with a few array operations.
An update register counts as one more register that must be written. Only a burst that is too long for the adapter
needs a search, which uses dynamic programming. The tests compare the result with brute force.

A chip stays on its PWM page between frames, so a frame normally pays for no page select. Set-up writes and page
selects are never joined by a repeated START, because no real chip is known to accept that.

Nothing is written before `Link.reset` has identified the chip, at the start and after each loss.
"""
