"""What light is sent to. Each kind of hardware is a `Device`."""
