"""Networks that repaint sprites: for another kit, and for missing limbs."""
