"""Quality control: failure windows, their detection, and decisions on them."""
