"""A small picture of the screen, for effects. It is only ever kept in memory."""
