"""Settings shipped with the product, as TOML. This file only makes them locatable."""
