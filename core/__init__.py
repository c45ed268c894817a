"""Everything Shotcycle does, with no interface attached."""
