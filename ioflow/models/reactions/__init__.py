"""The price-quantity model: prices settle, and then buyers react to them."""
