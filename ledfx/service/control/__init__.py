"""What the service plays, and the one controller that changes it."""
